import type { StandardNode } from '../../compile/nodes.js';
import { plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { literal, literals } from '../../core/sql.js';
import { NodeFailure } from '../../nodes/results.js';
import { isMicroBatch } from '../../store/state/deliveries.js';
import type { Loaded, Refused } from '../../store/state/outcomes.js';
import { withSourceLines } from '../../store/state/source-lines.js';
import type { Batch } from '../../store/table-writer.js';
import { ruleReason } from '../compile/checks.js';
import {
  hasLines,
  INCOMPLETE,
  isNoRecord,
  isSetAside,
  LACKS_HEADER,
  LACKS_KEY,
  withFillDownAdvice,
} from '../compile/whole-documents.js';
import { rowsByDelivery } from './layer.js';
import { LEFT_OUT, quarantineSql } from './quarantine.js';
import { describeRow } from './source-lines.js';
import type { Spelt } from './standard-steps.js';
import { warningsAbout } from './standard-warnings.js';

/** What came of some deliveries, ready to commit. */
export interface StandardBatch {
  readonly outcomes: readonly (Loaded | Refused)[];
  readonly written?: Batch;
  /** A from-item of rows for `ledger.rejects`. */
  readonly quarantine?: string;
  /** Of the quarantined rows, those that a transform left out on purpose. */
  readonly leftOut?: number;
  /** Of the quarantined rows, the notes and the totals that agree. */
  readonly setAside?: number;
  readonly warnings?: readonly string[];
}

export interface Work {
  readonly reads: readonly Spelt[];
  readonly batch: Batch;
  /** The number of records that were written, by delivery. */
  readonly loaded: ReadonlyMap<number, number>;
  /** The table of rejected rows. Absent when every record was written. */
  readonly rejected?: string;
  /** The bronze rows that were not written. */
  readonly unwritten: string;
}

interface Rejects {
  readonly id: number;
  readonly count: number;
  /** The first problem in words, and the first that fails the whole file. */
  readonly first: string;
  readonly first_row: number;
  readonly fatal: string | null;
  readonly fatal_row: number;
  /** Some rows only wait for the rest of their version. */
  readonly is_waiting: boolean;
  /** False when it has nothing but totals and notes, as a statement without entries does. */
  readonly has_records: boolean;
}

/** The files in which no row is good, or in which a row breaks a rule that fails the file. */
export async function refusalsAmong(
  { feed }: StandardNode,
  { reads, rejected }: Work,
  session: Session,
): Promise<Refused[]> {
  if (rejected === undefined) return [];
  const fatalReasons = feed.contract.rules.filter(({ on_fail }) => on_fail === 'fail').map(ruleReason);
  const inWords = `concat_ws(' ', _problem.column_name, '"' || left(_problem.value, 80) || '"', _problem.reason)`;
  const ownFaultFirst = `(${isNoRecord('_problem.reason')}, _problem.reason like 'row %', _source_row)`;
  const isFatal = `_problem.reason in (${literals(['', ...fatalReasons])})`;
  const rejects = await session.rows<Rejects>(`
    select _delivery_id as id, count(distinct _source_row) as count,
      arg_min(${inWords}, ${ownFaultFirst}) as first, arg_min(_source_row, ${ownFaultFirst}) as first_row,
      arg_min(${inWords}, _source_row) filter (${isFatal}) as fatal, min(_source_row) filter (${isFatal}) as fatal_row,
      bool_or(starts_with(_problem.reason, ${literal(INCOMPLETE)})) as is_waiting,
      not bool_and(${isSetAside('_problem.reason')}) as has_records
    from ${rejected} group by _delivery_id`);
  const refused: Refused[] = [];
  for (const { delivery, rows } of reads) {
    const found = rejects.find(({ id }) => id === delivery.id);
    const at = (row: number): Promise<string> => describeRow(session, feed, delivery.id, row);
    if (found?.fatal)
      refused.push({ delivery, refusal: `${await at(found.fatal_row)}: ${found.fatal}, which fails the whole file.` });
    // A stream's batch may happen to hold one poison message and nothing else.
    else if (found?.count === rows && found.has_records && !found.is_waiting && !isMicroBatch(delivery))
      refused.push({ delivery, refusal: `no row is good. First, ${await at(found.first_row)}: ${found.first}.` });
  }
  return refused;
}

/** Proves that every row that was read is either written or quarantined, and gathers the latter. */
export async function account(
  node: StandardNode,
  work: Work,
  refused: readonly Refused[],
  session: Session,
): Promise<StandardBatch> {
  const { batch, rejected, unwritten } = work;
  const rejects = await rowsByDelivery(session, rejected && `from ${rejected}`, 'distinct _source_row');
  const accepted = work.reads.filter(({ delivery }) => !refused.some((other) => other.delivery === delivery));
  const outcomes = accepted.map((read) => {
    const { delivery, rows } = read;
    const loaded = work.loaded.get(delivery.id) ?? 0;
    const leftOut = rows - loaded - (rejects.get(delivery.id) ?? 0);
    if (leftOut < 0 || (leftOut > 0 && !node.transform)) {
      throw new NodeFailure(
        `${delivery.file} has ${rows} rows, but ${rows - leftOut} came out of the standard SQL, so nothing was loaded`,
      );
    }
    return { ...read, loaded, quarantined: rows - loaded };
  });
  const ids = outcomes.filter(({ quarantined }) => quarantined > 0).map(({ delivery }) => delivery.id);
  const records = `(from ${unwritten} where _delivery_id in (${ids}))`;
  const quarantine =
    rejected && ids.length > 0
      ? await session.stage(quarantineSql(node, records, accepted[0]?.columns ?? [], rejected))
      : undefined;
  const count = async (where: string): Promise<number> =>
    quarantine ? session.count(`select count(*) from ${quarantine} where ${where}`) : 0;
  return {
    outcomes: [...refused, ...outcomes],
    written: batch,
    quarantine: quarantine && withSourceLines(quarantine, ids),
    leftOut: node.transform ? await count(`reason = ${literal(LEFT_OUT)}`) : 0,
    setAside: await count('resolved_by is not null'),
    warnings: [
      ...(quarantine ? await differingTotals(node, accepted, quarantine, session) : []),
      ...(rejected && ids.length > 0 ? await heldParts(node, accepted, rejected, session) : []),
      ...(batch.sql === undefined ? [] : await warningsAbout(session, node.feed, batch.sql)),
    ],
  };
}

/** Names the first in each file, with both figures. */
async function differingTotals(
  { feed }: StandardNode,
  reads: readonly Spelt[],
  quarantine: string,
  session: Session,
): Promise<string[]> {
  const found = await session.rows<{ id: number; position: number; reason: string; count: number }>(`
    select delivery_id as id, min(source_row) as position, arg_min(reason, source_row) as reason, count(*) as count
    from ${quarantine} where resolved_by is null and ${isNoRecord('reason')} group by id order by id`);
  const warnings: string[] = [];
  for (const { id, position, reason, count } of found) {
    const file = reads.find(({ delivery }) => delivery.id === id)?.delivery.file;
    const more = count > 1 ? `; ${plural(count - 1, 'more total differs', 'more totals differ')}` : '';
    warnings.push(`${file}: ${await describeRow(session, feed, id, position)} ${reason}${more}. Rows may be missing`);
  }
  return warnings;
}

/** These reasons end in what to do, which a list of rejects would cut short. Each is told once. */
async function heldParts(
  { feed }: StandardNode,
  reads: readonly Spelt[],
  rejected: string,
  session: Session,
): Promise<string[]> {
  if (!hasLines(feed)) return [];
  const kinds = [LACKS_HEADER, LACKS_KEY, INCOMPLETE, 'could be a total'].map((kind) => `(${literal(kind)})`);
  const found = await session.rows<{ id: number; position: number; reason: string }>(`
    select distinct on (kind) _delivery_id as id, _source_row as position, _problem.reason as reason
    from ${rejected} join (values ${kinds}) as kinds (kind) on starts_with(_problem.reason, kind)
    where _delivery_id in (${reads.map(({ delivery }) => delivery.id)})
    order by kind, _delivery_id, _source_row`);
  const warnings: string[] = [];
  for (const { id, position, reason } of found) {
    const file = reads.find(({ delivery }) => delivery.id === id)?.delivery.file;
    const told = reason === LACKS_KEY ? withFillDownAdvice('is a line without its key', feed) : reason;
    warnings.push(`${file}: ${await describeRow(session, feed, id, position)} ${told}`);
  }
  return warnings;
}
