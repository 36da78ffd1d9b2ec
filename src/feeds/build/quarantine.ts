import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { identifier, literal, subquery } from '../../core/sql.js';
import { RECORD_NUMBER } from '../../formats/expected-columns.js';
import type { NodeContext } from '../../nodes/context.js';
import type { Feed } from '../../project/feeds.js';
import { isMicroBatch } from '../../store/state/deliveries.js';
import type { Read, Refused } from '../../store/state/outcomes.js';
import { eventColumns, hasEvents } from '../compile/change-events.js';
import { ruleReason } from '../compile/checks.js';
import { sqlType } from '../compile/typing.js';
import { INCOMPLETE, isNoRecord, isSetAside } from '../compile/whole-documents.js';
import { render } from '../macros.js';
import { describeRow } from './source-lines.js';

export const LEFT_OUT = 'was left out by transform.sql';

interface RejectCounts {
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
  reads: readonly Read[],
  rejected: string,
  context: NodeContext,
): Promise<Refused[]> {
  const { session } = context;
  const fatalReasons = feed.contract.rules.filter(({ on_fail }) => on_fail === 'fail').map(ruleReason);
  const rejects = await session.rows<RejectCounts>(
    render(context, 'feed_standard_reject_counts', {
      rejected,
      // A list in SQL cannot be empty.
      fatal_reasons: ['', ...fatalReasons],
      incomplete: INCOMPLETE,
      is_no_record: isNoRecord('_problem.reason'),
      is_set_aside: isSetAside('_problem.reason'),
    }),
  );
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

/** Stages a row for `ledger.rejects` from each of the bronze `records`, which did not load and have these `columns`. */
export function stageQuarantine(
  { feed }: StandardNode,
  { records, columns, rejected }: { records: string; columns: readonly string[]; rejected: string },
  context: NodeContext,
): Promise<string> {
  return context.session.stage(
    render(context, 'feed_standard_quarantine', {
      feed: feed.name,
      records,
      delivered_columns: columns.filter((name) => name !== RECORD_NUMBER),
      rejected,
      typed_columns: [...feed.columns.map(({ standardName }) => standardName), ...eventColumns(feed)],
      left_out: LEFT_OUT,
      is_no_record: isNoRecord('_malformed'),
      is_set_aside: isSetAside('_malformed'),
    }),
  );
}

/** Each of these columns with its value in the row `reject`, which is NULL where it could not be read. */
export function rejectedValues({ columns }: Feed, names: readonly string[]): { name: string; value: string }[] {
  return names.map((name) => {
    const column = columns.find(({ standardName }) => standardName === name);
    const type = column ? sqlType(column.mapping.target_type) : 'varchar';
    return { name: identifier(name), value: `try_cast(reject.typed ->> ${literal(name)} as ${type})` };
  });
}

/** Closes the rejects that the deliveries from `first` on make good. `afterDelivery` is the last of earlier runs. */
export async function resolveRejects(
  stateDb: Session,
  { feed, name }: StandardNode,
  { first, afterDelivery }: { first: number; afterDelivery: number },
  context: NodeContext,
): Promise<void> {
  const own = `where feed = ${literal(feed.name)}`;
  // It takes a second delivery, except that one batch of a stream can hold both a bad event and the one that mends it.
  const mayBeMended = hasEvents(feed) ? 'true' : `(select count(*) from ledger.loads ${own}) > 1`;
  const open = `select count(*) from ledger.rejects ${own} and resolved_by is null and ${mayBeMended}`;
  if ((await stateDb.count(open)) === 0) return;
  const newRows = await context.store.tables.rowsOfDeliveries(stateDb, name, first, Number.MAX_SAFE_INTEGER);
  if (!newRows) return;

  const { key, sequence_by } = feed.contract.cdc;
  const sequence = rejectedValues(feed, hasEvents(feed) ? ['_log_position'] : sequence_by);
  await stateDb.run(
    render(context, 'feed_standard_resolve_rejects', {
      feed: feed.name,
      loaded: subquery(newRows),
      after_delivery: afterDelivery,
      has_events: hasEvents(feed),
      key: rejectedValues(feed, key),
      sequence,
      leading: sequence[0] ?? false,
    }),
  );
}
