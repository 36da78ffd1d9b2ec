import type { CompiledProject, PushItem } from '../compile/compiled.js';
import { groupBy } from '../core/collections.js';
import { plural } from '../core/diagnostics.js';
import type { Session } from '../core/session.js';
import { literal, literals } from '../core/sql.js';
import { LEFT_OUT } from '../feeds/build/quarantine.js';
import { refusalAdvice, SETTLE_REFUSALS, SETTLE_REJECTS } from '../nodes/advice.js';
import type { RunContext } from '../nodes/context.js';
import type { NodeResult, OpenIssue, OpenRejects } from '../nodes/results.js';
import type { Target } from '../project/profiles.js';
import { amountsOf, amountText } from '../push/amounts.js';
import { fingerprintOf } from '../push/gate.js';
import type { Decision } from '../store/decisions/decision.js';
import { logVersion, readDecisions } from '../store/decisions/log.js';
import { lastTakenIn } from '../store/state/decisions.js';
import { isoSql, opsSql } from '../store/state/ops-sql.js';
import { fileStatuses } from '../store/state/outcomes.js';
import { loadOutputStates } from '../store/state/outputs.js';
import { AWAITING_APPROVAL } from '../store/state/pushes.js';
import { decisionsNamed, openErasures } from './erase/progress.js';

const SHOWN = 10;

/** What the run's summary, `status`, the metrics and the alerts call open. It reads the state database or what is published. */
export async function openIssues(
  session: Session,
  compiled: CompiledProject,
  behind: readonly string[] = [],
  takenIn?: readonly Decision[],
): Promise<OpenIssue[]> {
  return [
    ...(await openInFeeds(session, compiled)),
    ...notUpToDate(behind, compiled),
    ...(await openInPushes(session, compiled)),
    ...(await openDecisions(session, compiled.project.target, takenIn)),
  ];
}

/** A run gives the decisions that it took in, which spares reading the log again. */
async function openDecisions(session: Session, target: Target, takenIn?: readonly Decision[]): Promise<OpenIssue[]> {
  const { dataDir } = target;
  const version = logVersion(dataDir);
  if (version === 0) return [];
  const last = takenIn ? (takenIn.at(-1)?.id ?? 0) : await lastTakenIn(session);
  const decisions = takenIn && version <= last ? takenIn : readDecisions(dataDir);
  const waiting = decisions.filter(({ id }) => id > last).map(({ id }) => id);
  const erasures = openErasures(
    target,
    decisions.filter(({ id }) => id <= last),
  );
  if (waiting.length === 0) return erasures;
  const message = `no run has applied ${waiting.length > 1 ? 'them' : 'it'} yet; run: bluebill run all`;
  return [{ kind: 'unapplied', subject: decisionsNamed(waiting), count: waiting.length, message }, ...erasures];
}

function notUpToDate(behind: readonly string[], { graph, outputs }: CompiledProject): OpenIssue[] {
  return behind.flatMap((subject): OpenIssue[] => {
    const issue = { kind: 'behind', subject, count: 1 } as const;
    if (graph.has(subject))
      return [
        {
          ...issue,
          message: `it has not taken in all that is loaded or decided; run: bluebill build --select ${subject}+`,
        },
      ];
    return outputs.some(({ isActive, name }) => isActive && name === subject)
      ? [{ ...issue, message: 'it has not been pushed since its model was built; run: bluebill run push' }]
      : [];
  });
}

const IN_FEEDS = {
  refused: (count: number): string => `${plural(count, 'file is', 'files are')} refused; ${SETTLE_REFUSALS}`,
  pending: (count: number): string => `${plural(count, 'file has', 'files have')} landed, but not loaded`,
  quarantined: (count: number): string => `${plural(count, 'row is', 'rows are')} in quarantine; ${SETTLE_REJECTS}`,
};

async function openInFeeds(session: Session, { project }: CompiledProject): Promise<OpenIssue[]> {
  if (project.feeds.length === 0) return [];
  const rows = await session.rows<{ kind: keyof typeof IN_FEEDS; subject: string; count: number }>(
    opsSql('health/ops_open_in_feeds', { left_out: LEFT_OUT }),
  );
  const feeds = new Set(project.feeds.map(({ name }) => name));
  return rows
    .filter(({ subject }) => feeds.has(subject))
    .map((row) => ({ ...row, message: IN_FEEDS[row.kind](row.count) }));
}

async function openInPushes(session: Session, { pushes }: CompiledProject): Promise<OpenIssue[]> {
  const documents = pushes.flatMap((push) => push.documents);
  if (documents.length === 0) return [];
  const rows = await session.rows<{
    document: string;
    status: string;
    held_code: string | null;
    records: number;
    example: string;
    last_added_at: string;
  }>(opsSql('health/ops_open_in_pushes', { last_added_at: isoSql('max(updated_at)') }));
  const byDocument = groupBy(rows, ({ document }) => document);
  const issues: OpenIssue[] = [];
  for (const { name, document } of documents) {
    for (const { status, held_code, records, example, last_added_at } of byDocument.get(document) ?? []) {
      if (status === AWAITING_APPROVAL) {
        const rows = `from ops.push_open where (status, document) = (${literals([status, document])})`;
        const amounts = (await amountsOf(session, rows, 'status')).map(({ status: _, ...amount }) => amount);
        const message = `${plural(records, 'record awaits', 'records await')} approval: ${amounts.map(amountText).join('; ')}. To review, run: bluebill plan`;
        issues.push({ kind: status, subject: name, count: records, message, awaiting: { amounts, last_added_at } });
        continue;
      }
      const hasFailed = ['failed', 'deferred'].includes(status);
      const held = `from ops.push_open where status = 'held' and (document, code) = (${literals([document, held_code])})`;
      issues.push({
        kind: hasFailed ? 'failed' : 'unsettled',
        subject: name,
        count: records,
        message: `${plural(records, 'record')} ${hasFailed ? 'could not be pushed' : status}, such as ${example}; see ops.push_open`,
        ...(status === 'held' && { amounts: await amountsOf(session, held, 'code') }),
      });
    }
  }
  return issues;
}

/** Files that an earlier run refused, and that nothing has mended since. */
export async function earlierRefusals(stateDb: Session, results: readonly NodeResult[]): Promise<string[]> {
  // Most stores have none, and planning a query on ops.files takes several times as long as this.
  const refusals = 'select refusal from ledger.reads union all select refusal from ledger.loads';
  if ((await stateDb.count(`select count(refusal) from (${refusals})`)) === 0) return [];
  const fresh = new Set(results.flatMap(({ refused = [] }) => refused.map(({ feed, file }) => `${feed}/${file}`)));
  const files = (await fileStatuses(stateDb, "status = 'refused'")).filter(
    ({ feed, file }) => !fresh.has(`${feed}/${file}`),
  );
  const more = files.length > SHOWN ? [`${plural(files.length - SHOWN, 'more refused file')}; see ops.files`] : [];
  return [
    ...files
      .slice(-SHOWN)
      .map((one) => `${one.file} (${one.feed}) is still refused: ${one.message} ${refusalAdvice(one)}`),
    ...more,
  ];
}

export async function openRejects(stateDb: Session): Promise<OpenRejects | undefined> {
  const open = `ops.quarantine where reason <> ${literal(LEFT_OUT)}`;
  const count = await stateDb.count(`select count(*) from ${open}`);
  if (count === 0) return undefined;
  const sample = await stateDb.text(`
    select feed, file, source_row as row, source_line as line, column_name as "column", value, reason
    from ${open} order by delivery_id desc, source_row limit ${SHOWN}`);
  // A line that another holds back has nothing to mend.
  const [example] = await stateDb.rows<NonNullable<OpenRejects['example']>>(`
    select feed, file, delivery_id, source_row, column_name
    from ${open} order by reason like 'row %', delivery_id desc, source_row limit 1`);
  return { count, sample, example };
}

/** The silver tables and outputs that have yet to get rows which the store has, as after a run of only some nodes. */
export async function behindNames(context: RunContext, notDue: readonly PushItem[]): Promise<string[]> {
  const { compiled, store, staleness } = context;
  const tables = compiled.graph.nodes.filter(
    (node) =>
      staleness.lagsDecisions(node) ||
      (node.kind === 'silver' && node.part === 'header' && staleness.lagsStandard(node)),
  );
  // One that `watch` has put off is on schedule.
  const outputs = compiled.outputs.filter((output) => output.isActive && !notDue.includes(output));
  const states = outputs.length > 0 ? await loadOutputStates(store.stateDb) : undefined;
  const unsent = outputs.filter(
    (output) =>
      staleness.records.has(output.model) && states?.get(output.name)?.fingerprint !== fingerprintOf(output, context),
  );
  return [...tables, ...unsent].map(({ name }) => name);
}
