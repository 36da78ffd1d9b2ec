import { Problems, plural } from '../../core/diagnostics.js';
import { unlessWrong } from '../../core/session.js';
import { identifiers, literal, relation } from '../../core/sql.js';
import { decidedFiles } from '../../feeds/decided/feed-decisions.js';
import { originalName } from '../../feeds/ingest/copy-name.js';
import { retractCommand } from '../../nodes/advice.js';
import { opsSql } from '../../store/state/ops-sql.js';
import type { Facts, Proposer } from './decide.js';
import { firstFew, staleModelWarnings } from './effects.js';
import { type FileRequest, type KnownFile, KnownFiles, subjectOf } from './files.js';

const MOST_EXAMINED = 20;

export const proposeRetract: Proposer<FileRequest> = async (requests, facts) => {
  const files = await KnownFiles.load(facts);
  const problems = new Problems();
  const chosen = requests.flatMap((request) => {
    const members = problems.attempt(() => files.membersOf(request)) ?? [];
    const own = members.length > 0 ? members : (problems.attempt(() => files.named(request).slice(0, 1)) ?? []);
    return own.map((file) => ({ file, reason: request.reason }));
  });
  problems.throwIfAny();

  const all = chosen.map(({ file }) => file);
  const effects: string[] = [];
  for (const file of all.slice(0, MOST_EXAMINED)) effects.push(...(await effectsOn(file, all, files, facts)));
  return {
    drafts: chosen.map(({ file, reason }) => ({ kind: 'retract', ...subjectOf(file), reason })),
    effects: [
      ...effects,
      ...(all.length > MOST_EXAMINED ? [`and ${plural(all.length - MOST_EXAMINED, 'more file')}`] : []),
    ],
    warnings: [
      ...firstFew(
        all.flatMap((file) => warningsOn(file, all, files, facts)),
        'warning',
      ),
      ...staleModelWarnings(
        facts.compiled,
        all.map((file) => files.nodeOf(file).name),
      ),
    ],
  };
};

async function effectsOn(
  file: KnownFile,
  all: readonly KnownFile[],
  files: KnownFiles,
  facts: Facts,
): Promise<string[]> {
  const { feed } = files.nodeOf(file);
  const rows = file.rows_loaded === null ? `which is ${file.status}` : `with its ${plural(file.rows_read ?? 0, 'row')}`;
  const effects = [`${files.label(file)} is taken out of ${feed.name}, ${rows}. It is not fetched again.`];
  const replaced = files.all.find((other) => other.superseded_by === file.delivery_id && other.rows_loaded);
  if (replaced && file.status === 'loaded')
    effects.push(`${files.label(replaced)}, which it had replaced, stands again.`);
  if (feed.contract.cdc.mode !== 'latest' || !file.rows_loaded) return effects;

  const { pushes, project } = facts.compiled;
  const silver = `silver.${feed.document}`;
  const siblings = project.feeds.filter(
    (other) => other.document === feed.document && other.contract.entity_code === feed.contract.entity_code,
  );
  const retracted = siblings.flatMap((other) => [...decidedFiles(other, facts.decisions, 'retract').keys()]);
  const sql = opsSql('decisions/ops_retracted_records', {
    silver: relation(silver),
    standard: siblings.map(({ name }) => relation(`standard.${name}`)),
    own_standard: relation(`standard.${feed.name}`),
    key: identifiers(feed.contract.cdc.key),
    entity: literal(feed.contract.entity_code),
    delivery_id: file.delivery_id,
    retracted: [...retracted, ...all.map(({ delivery_id }) => delivery_id)],
  });
  const groups = await unlessWrong(
    files.session.rows<{ fate: 'goes' | 'returns' | 'reverts'; records: number; example: string }>(sql),
  );
  const onDelete = pushes.find(({ documents }) => documents.some(({ document }) => document === silver))?.settings
    .on_delete;
  const pushed = onDelete ? `, and to the push that is a deletion (on_delete: ${onDelete})` : '';
  const fates = {
    goes: `will go${pushed}`,
    returns: 'that it had deleted will come back',
    reverts: 'will go back to an earlier version',
  };
  for (const { fate, records, example } of groups ?? []) {
    const which = `${plural(records, 'record')} of ${silver} (${records > 1 ? 'such as ' : ''}${example})`;
    effects.push(`${which} ${fates[fate]}.`);
  }
  return groups?.length === 0 ? [...effects, `No record of ${silver} comes from it now.`] : effects;
}

function warningsOn(file: KnownFile, all: readonly KnownFile[], files: KnownFiles, { decisions }: Facts): string[] {
  const { feed } = files.nodeOf(file);
  const retracted = decidedFiles(feed, decisions, 'retract');
  const others = files.all.filter(
    (other) => other.feed === file.feed && !all.includes(other) && !retracted.has(other.delivery_id),
  );
  const advice = ({ delivery_id }: KnownFile): string => `To take that back too, run: ${retractCommand(delivery_id)}`;
  const copy = others.find(
    (other) =>
      other.sha256 === file.sha256 ||
      (other.rows_repeated &&
        other.delivery_id > file.delivery_id &&
        originalName(other.file) === originalName(file.file)),
  );
  const namesake = others.find((other) => other.file === file.file && other !== copy && other.status === 'loaded');
  const earlier = retracted.get(file.delivery_id);
  return [
    ...(earlier ? [`decision ${earlier} has retracted ${files.label(file)} already`] : []),
    ...(copy && file.rows_read ? [`${files.label(copy)} has the same rows, and they count. ${advice(copy)}`] : []),
    ...(namesake ? [`${files.label(namesake)} has the same name, and stays. ${advice(namesake)}`] : []),
  ];
}
