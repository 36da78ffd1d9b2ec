import type { SilverNode } from '../../compile/nodes.js';
import { sum } from '../../core/collections.js';
import { Problems, plural } from '../../core/diagnostics.js';
import { type Session, unlessWrong } from '../../core/session.js';
import { identifier, literal, literals, relation } from '../../core/sql.js';
import { didYouMean } from '../../core/suggest.js';
import { rejectedValues } from '../../feeds/build/quarantine.js';
import { erasedColumns, isErasedSql, personalColumns } from '../../feeds/compile/personal.js';
import type { Feed } from '../../project/feeds.js';
import type { Cells, Erasure } from '../../store/decisions/decision.js';
import type { Facts, Proposer, Reasoned } from './decide.js';
import { bareName, type DocumentRequest, documentNamed } from './documents.js';
import { firstFew } from './effects.js';
import { reachOf } from './erase-reach.js';
import { fail } from './files.js';

export interface EraseRequest extends DocumentRequest {
  /** Each part of the key in order, or by column. */
  readonly key: string | readonly string[] | Cells;
  readonly entity?: string;
}

interface Checked {
  readonly request: Reasoned<EraseRequest>;
  readonly node: SilverNode;
  readonly feeds: readonly Feed[];
  readonly key: readonly string[];
  readonly entity?: string;
}

export const proposeErase: Proposer<EraseRequest> = async (requests, facts) => {
  const problems = new Problems();
  const checked = requests.flatMap((request) => problems.attempt(() => check(request, facts)) ?? []);
  const drafts: (Erasure & { reason: string })[] = [];
  const [effects, warnings] = [[] as string[], [] as string[]];
  for (const one of checked) {
    const { request, node, feeds, key } = one;
    const copies = facts.session ? await copiesOf(facts.session, one) : [];
    const entities = [...new Set(copies.map(({ feed }) => feed.contract.entity_code))];
    const record = `${bareName(node)} ${key.join(' ')}`;
    // It cannot be undone, so a slip in the key must not blank someone who comes later, or in another entity.
    const unread = copies.length === 0 && facts.session ? await unreadFiles(facts.session, feeds) : 0;
    if (unread > 0)
      warnings.push(`no loaded row has ${record}, but ${plural(unread, 'file has', 'files have')} not loaded`);
    else if (copies.length === 0)
      problems.add(
        request.at,
        `no delivery has ${record}${one.entity ? ` in ${one.entity}` : ''}; look for it with: bluebill trace`,
      );
    if (entities.length > 1)
      problems.add(request.at, `${entities.join(' and ')} each have a ${record}; say which with --entity`);
    const entity = one.entity ?? entities[0];
    const names = node.feeds[0]?.contract.cdc.key ?? [];
    const cells = Object.fromEntries(names.map((name, index) => [name, key[index] ?? '']));
    const own = feeds.flatMap(({ name, contract }) =>
      entity === undefined || contract.entity_code === entity ? name : [],
    );
    const detail = { document: bareName(node), key: cells, entity };
    const versions = facts.session && (await versionsOf(facts.session, { ...one, entity }, facts));
    drafts.push({ kind: 'erase', detail, feeds: own, versions, reason: request.reason });
    const columns = [...new Set(feeds.flatMap(erasedColumns).map(({ name }) => name))];
    const [rows, files] = [sum(copies.map(({ rows }) => rows)), sum(copies.map(({ files }) => files))];
    effects.push(
      `${record}${entity ? ` of ${entity}` : ''} loses ${columns.join(', ')}, in ${plural(rows, 'row')} of ${plural(files, 'file')} and in each later delivery.`,
    );
  }
  problems.throwIfAny();
  const reach = await reachOf([...new Set(checked.flatMap(({ feeds }) => feeds))], facts);
  return {
    drafts,
    effects: [...firstFew(effects, 'record'), ...reach.effects],
    warnings: firstFew(warnings, 'record'),
    cannotReach: reach.cannotReach,
  };
};

function check(request: Reasoned<EraseRequest>, { compiled }: Facts): Checked {
  const node = documentNamed(compiled, request);
  const entities = [...new Set(node.feeds.flatMap(({ contract }) => contract.entity_code ?? []))];
  const written = request.entity?.trim();
  const entity =
    written &&
    (entities.find((code) => code.toLowerCase() === written.toLowerCase()) ??
      fail(request, `${node.name} has no entity "${written}"${didYouMean(written, entities)}`));
  const feeds = node.feeds.filter(({ contract }) => !entity || contract.entity_code === entity);
  if (!feeds.some((feed) => personalColumns(feed).length > 0))
    fail(
      request,
      `no mapping of ${node.name} has personal: true, so there is nothing to erase. Set it in ${feeds[0]?.inContract().file}`,
    );
  const names = feeds[0]?.contract.cdc.key ?? [];
  const given = request.key;
  const parts =
    typeof given === 'string' || Array.isArray(given)
      ? [given].flat()
      : names.flatMap((name) => (given as Cells)[name] ?? []);
  if (parts.length !== names.length)
    fail(request, `the key of ${node.name} is ${names.join(', ')}; give ${plural(names.length, 'value')}`);
  return { request, node, feeds, key: parts.map((part) => part.trim()), entity: entity || undefined };
}

function unreadFiles(session: Session, feeds: readonly Feed[]): Promise<number> {
  return session.count(
    `select count(*) from ops.files where rows_loaded is null and feed in (${literals(feeds.map(({ name }) => name))})`,
  );
}

async function versionsOf(
  session: Session,
  { node, key, entity }: Checked,
  { compiled }: Facts,
): Promise<string[] | undefined> {
  const history = `${node.name}_history`;
  if (!compiled.graph.has(history)) return undefined;
  const isOwn = isErasedSql(node.key.map(identifier), [key]);
  const rows = await unlessWrong(
    session.rows<{ id: string }>(`
      select cast(_row_id as varchar) as id from ${relation(history)}
      where ${isOwn} and coalesce(_entity_code, '') = ${literal(entity ?? '')} order by _row_id`),
  );
  return rows?.map(({ id }) => id);
}

/** How many rows of each feed have the key, loaded or not. */
async function copiesOf(
  session: Session,
  { feeds, key }: Checked,
): Promise<{ feed: Feed; rows: number; files: number }[]> {
  const copies = [];
  for (const feed of feeds) {
    const names = feed.contract.cdc.key;
    const rejected = rejectedValues(feed, names).map(({ value }) => value);
    const own = `feed = ${literal(feed.name)}`;
    const places = [
      `select _delivery_id from ${relation(`standard.${feed.name}`)} where ${isErasedSql(names.map(identifier), [key])}`,
      `select delivery_id from ops.quarantine_history as reject where ${own} and ${isErasedSql(rejected, [key])}`,
      `select delivery_id from ops.withdrawn where ${own} and key = [${literals(key)}]`,
    ];
    const ids: number[] = [];
    for (const sql of places)
      ids.push(
        ...((await unlessWrong(session.rows<{ id: number }>(`from (${sql}) as found (id)`))) ?? []).map(({ id }) => id),
      );
    if (ids.length > 0) copies.push({ feed, rows: ids.length, files: new Set(ids).size });
  }
  return copies;
}
