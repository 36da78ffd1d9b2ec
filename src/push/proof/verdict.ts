import { sum } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import { originFile, readOrigin } from '../../feeds/ingest/origin.js';
import { rawFlaw } from '../../feeds/ingest/raw-flaw.js';
import type { Feed } from '../../project/feeds.js';
import { countedInRaw } from '../../store/raw-count.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { type Findings, type ProofJob, proofSql } from './job.js';
import type { Reconciliation, Scope } from './report.js';
import { waitingAtSources } from './waiting.js';

type Sentence = (count: number) => string;

const are = (count: number, noun: string): string => plural(count, `${noun} is`, `${noun}s are`);
const have = (count: number, noun: string): string => plural(count, `${noun} has`, `${noun}s have`);

/** By the subjects of `proof_open_items`. */
const OPEN: Readonly<Record<string, Sentence>> = {
  undecided: (count) => `${are(count, 'decision')} not applied yet; run: bluebill run all`,
  unpublished: (count) => `${have(count, 'file')} come since the warehouse was published; run: bluebill run all`,
  pending: (count) => `${are(count, 'file')} not loaded yet; run: bluebill run all`,
  refused: (count) => `${are(count, 'file')} refused, and not counted; see ops.files.`,
  quarantined: (count) => `${are(count, 'record')} quarantined; see ops.quarantine.`,
  unreadable: (count) => `${have(count, 'row')} an amount that cannot be counted, and that the bridge lacks.`,
  undated: (count) =>
    `${are(count, 'record')} quarantined or left out with no readable date, and may belong to this month.`,
  left_out: (count) =>
    `${are(count, 'record')} left out, or changed in amount, month or currency, by a transform or a template.`,
};

const NOTES: Readonly<Record<string, Sentence>> = {
  redated: (count) => `${are(count, 'redated record')} counted in the month of posting, not that of the source's date.`,
  'set aside': (count) =>
    `${plural(count, 'row')} of totals or notes in the files ${count === 1 ? 'is' : 'are'} not counted.`,
};

export async function findingsOf(job: ProofJob, feeds: readonly Feed[], ofTarget: Findings): Promise<Findings> {
  const { session, decisions, compiled } = job;
  const values = {
    last_decision: decisions.at(-1)?.id ?? 0,
    last_delivery: countedInRaw(compiled.project.target.dataDir),
  };
  const rows = await session.rows<{ subject: string; count: number }>(proofSql(job, 'proof_open_items', { values }));
  const counts = new Map(rows.filter(({ count }) => count > 0).map(({ subject, count }) => [subject, count]));
  const told = (sentences: typeof OPEN): string[] =>
    Object.entries(sentences).flatMap(([subject, say]) => (counts.has(subject) ? say(counts.get(subject) ?? 0) : []));
  const unsent = [...counts].filter(([subject]) => subject.startsWith('unsent ')).sort();
  const statuses = unsent.map(
    ([subject, count]) => `${count.toLocaleString('en-US')} ${subject.slice('unsent '.length)}`,
  );
  const unsettled = `${are(sum(unsent.map(([, count]) => count)), 'record')} not settled with NetSuite (${statuses.join(', ')}); see ops.push_open.`;
  const ofSources = await waitingAtSources(job, feeds);
  return {
    open: [
      ...ofSources.open,
      ...told(OPEN),
      ...(await alteredInRaw(job)),
      ...(unsent.length > 0 ? [unsettled] : []),
      ...ofTarget.open,
    ],
    notes: [...told(NOTES), ...ofTarget.notes, ...ofSources.notes],
  };
}

/** The page gives each file's hash, so raw must still have those bytes. */
async function alteredInRaw(job: ProofJob): Promise<string[]> {
  const { dataDir } = job.compiled.project.target;
  const files = await job.session.rows<Pick<Delivery, 'id' | 'file' | 'raw_path' | 'sha256'>>(`
    select delivery_id as id, file, raw_path, sha256 from _proof_files
    where status <> 'retracted' and delivery_id in (select delivery from (${proofSql(job, 'proof_page_files')}))`);
  const altered: string[] = [];
  for (const file of files) {
    const erased = readOrigin(dataDir, originFile(file))?.erased;
    if (await rawFlaw(dataDir, { ...file, erased })) altered.push(file.file);
  }
  return altered.length > 0
    ? [`${are(altered.length, 'file')} missing or altered in raw, such as ${altered[0]}; run: bluebill debug`]
    : [];
}

/** Only a result with nothing open may speak of agreement. */
export function verdictOf(
  { bridge, differences, open }: Pick<Reconciliation, 'bridge' | 'differences' | 'open'>,
  scope: Scope,
): Pick<Reconciliation, 'verdict' | 'summary'> {
  const limit = scope.is_narrowed ? ` This covers ${scope.text}.` : '';
  const isUnexplained = bridge.some(({ item, records }) => item === 'unexplained' && records > 0);
  if (differences.count > 0 || isUnexplained) {
    const rest = isUnexplained ? 'part of the bridge is unexplained' : 'the bridge explains every amount';
    return {
      verdict: 'differs',
      summary: `${plural(differences.count, 'record differs', 'records differ')}, and ${rest}.${limit}`,
    };
  }
  if (open.length > 0) {
    const summary = `No difference was found, and every counted amount is explained, but ${are(open.length, 'point')} still open.`;
    return { verdict: 'open', summary: summary + limit };
  }
  if (bridge.length === 0)
    return { verdict: 'open', summary: `Nothing was delivered and nothing was found, so nothing is proven.${limit}` };
  return {
    verdict: 'agrees',
    summary: `Every record is there, and the amounts agree. So does every pushed field.${limit}`,
  };
}
