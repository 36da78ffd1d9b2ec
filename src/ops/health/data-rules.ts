import type { CompiledProject } from '../../compile/compiled.js';
import { groupBy } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { literal, relation } from '../../core/sql.js';
import { newColumnsMessage, unknownColumns } from '../../feeds/build/read-file.js';
import { hasDownloadDate } from '../../feeds/compile/standard.js';
import { refusalAdvice, SETTLE_REJECTS } from '../../nodes/advice.js';
import type { OpenIssue } from '../../nodes/results.js';
import { readRunState } from '../../runner/run-state.js';
import type { Finding, RuleResult } from '../../store/state/alerts.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { fileStatuses } from '../../store/state/outcomes.js';
import { isIgnored } from '../alerts/lifecycle.js';
import { failedReconciliations } from '../reconcile/failures.js';
import type { FeedFacts } from './feed-health.js';

// The built-in rules that the published warehouse alone can answer.

const COLUMNS_DIFFER = /^the contract does not know "|^columns? ".* missing; the file has /s;

export async function evaluateDataRules(
  session: Session,
  compiled: CompiledProject,
  feeds: readonly FeedFacts[],
  open: readonly OpenIssue[],
): Promise<RuleResult[]> {
  const settings = compiled.project.operations.alerts.built_in;
  const { above, min_rows } = settings.reject_rate;
  const withRefusals = feeds.filter(({ refused }) => refused > 0).map(({ feed }) => feed);
  const refused = withRefusals.length > 0 ? await fileStatuses(session, "status = 'refused'") : [];
  const refusals = refused
    .filter(({ feed }) => withRefusals.includes(feed))
    .map((one) => ({
      subject: `${one.feed}/${one.file}`,
      message: `refused: ${one.message} ${refusalAdvice(one)}`,
      cause: one.message,
    }));
  // A refusal raises one alert, so it counts as a schema change only when `file_refused` is off.
  const refusedForColumns = settings.file_refused.enabled
    ? []
    : refusals.filter(({ cause }) => COLUMNS_DIFFER.test(cause ?? ''));
  const rejecting = feeds.filter(
    ({ latest_rows, latest_rejects }) => latest_rows >= min_rows && latest_rejects * 100 > above * latest_rows,
  );
  // Likewise, the records that a failed push left unsent raise no alert of their own.
  const { failing = {} } = readRunState(compiled.project.target.dataDir);
  const { enabled, ignore } = settings.push_failed;
  const hasStopped = (subject: string): boolean => enabled && subject in failing && !isIgnored(subject, ignore);
  const stale = feeds.filter(({ due_by }) => due_by !== null && Date.parse(due_by) < Date.now());
  return [
    { rule: 'file_refused', findings: refusals },
    { rule: 'schema_changed', findings: [...refusedForColumns, ...(await newColumns(session, compiled))] },
    {
      rule: 'reject_rate',
      findings: rejecting.map(({ feed, latest_rows, latest_rejects }) => ({
        subject: feed,
        message: `${share(latest_rejects, latest_rows)} of the latest delivery went to quarantine, which is over ${above}%; ${SETTLE_REJECTS}`,
      })),
    },
    {
      rule: 'feed_stale',
      findings: stale.map(({ feed, last_landed_at, due_by }) => ({
        subject: feed,
        message: `nothing has arrived ${last_landed_at ? `since ${minute(last_landed_at)}` : 'yet'}; something was due by ${minute(due_by ?? '')}`,
      })),
    },
    { rule: 'match_rate', findings: settings.match_rate.enabled ? await lowMatchRates(session, compiled) : [] },
    // A push can also fail before any record does, so only a run can say that it has recovered.
    { rule: 'push_failed', findings: ofPushes(open, 'failed'), covers: () => false },
    {
      rule: 'push_unsettled',
      findings: ofPushes(open, 'unsettled').filter(({ subject }) => !hasStopped(subject)),
      covers: (subject) => !hasStopped(subject),
    },
    {
      rule: 'push_awaiting_approval',
      findings: open.flatMap(({ subject, message, awaiting }) =>
        awaiting ? { subject, message, renewedAt: awaiting.last_added_at } : [],
      ),
    },
  ];
}

function share(part: number, whole: number): string {
  return `${part.toLocaleString('en-US')} of ${plural(whole, 'row')} (${((part / whole) * 100).toFixed(1)}%)`;
}

export function minute(iso: string): string {
  return `${iso.slice(0, 16).replace('T', ' ')} UTC`;
}

async function newColumns(session: Session, { graph }: CompiledProject): Promise<Finding[]> {
  const rows = await session.rows<{ feed: string; column_name: string; file: string }>('from ops.latest_columns');
  const byFeed = groupBy(rows, ({ feed }) => feed);
  return graph.nodes.flatMap((node) => {
    if (node.kind !== 'bronze' || node.feed.contract.schema.on_new_column !== 'warn') return [];
    return (byFeed.get(node.feed.name) ?? [])
      .filter(({ column_name }) => unknownColumns(node, [column_name]).length > 0)
      .map(({ feed, column_name, file }) => ({
        subject: `${feed}/${column_name}`,
        message: `${file}: ${newColumnsMessage([column_name])}`,
      }));
  });
}

/** Looks at the newest day alone, since years of matched rows would hide a day on which none matches. */
async function lowMatchRates(session: Session, { graph, project }: CompiledProject): Promise<Finding[]> {
  const { below } = project.operations.alerts.built_in.match_rate;
  const findings: Finding[] = [];
  for (const node of graph.nodes) {
    if (node.kind !== 'silver' || node.part !== 'header') continue;
    if (!node.feeds.some(({ contract }) => contract.matching)) continue;
    if (!(await session.count(`select count(*) from ops.catalogue where name = ${literal(node.name)}`))) continue;
    const columns = (await session.describe(`from ${relation(node.name)}`)).map(({ name }) => name);
    if (!columns.includes('data_quality_flags')) continue;
    const isDated = node.feeds.every(hasDownloadDate) && columns.includes('download_date');
    const day = isDated ? 'download_date' : '_processing_date';
    const [newest] = await session.rows<{ day: string; total: number; matched: number }>(`
      select ${day} as day, count(*) as total, count(*) filter (data_quality_flags is null) as matched
      from ${relation(node.name)} group by 1 order by 1 desc limit 1`);
    if (!newest || newest.matched * 100 >= below * newest.total) continue;
    const message = `${share(newest.matched, newest.total)} of ${newest.day} matched, which is under ${below}%`;
    findings.push({ subject: node.name, message });
  }
  return findings;
}

/** One finding for each document. A refused record fails only the run that sent it, but stays out of the books. */
function ofPushes(open: readonly OpenIssue[], wanted: OpenIssue['kind']): Finding[] {
  const bySubject = groupBy(
    open.filter(({ kind }) => kind === wanted),
    ({ subject }) => subject,
  );
  return Array.from(bySubject, ([subject, own]) => ({
    subject,
    message: own.map(({ message }) => message).join('\n'),
  }));
}

export async function evaluateReconciliationRules(session: Session, compiled: CompiledProject): Promise<RuleResult[]> {
  return [
    { rule: 'reconciliation_mismatch', findings: await session.rows(opsSql('health/ops_mismatched_days')) },
    { rule: 'reconciliation_failed', findings: failedReconciliations(compiled) },
  ];
}
