import { relation } from '../core/sql.js';
import {
  diffColumns,
  differInSizeOnly,
  findColumn,
  formatDiff,
  outgrows18Digits,
  widens,
} from '../nodes/column-diff.js';
import type { NodeContext } from '../nodes/context.js';
import { NodeFailure, rebuildCommand } from '../nodes/results.js';

export const SCHEMA_CHANGE_POLICIES = ['append_new_columns', 'sync_all_columns', 'fail', 'ignore'] as const;

/**
 * Fits a table to the columns of its new rows, as far as `policy` allows. No policy lets a value be rounded or cut.
 * Gives the columns to write. `own` names columns that the table has and its query does not, as in a snapshot.
 */
export async function alignColumns(
  { session, store }: NodeContext,
  table: string,
  incoming: string,
  policy: (typeof SCHEMA_CHANGE_POLICIES)[number],
  own: readonly string[] = [],
): Promise<string[]> {
  const stored = (await session.describe(`from ${relation(table)}`)).filter(({ name }) => !own.includes(name));
  const fresh = await session.describe(`from ${incoming}`);
  const found = diffColumns(stored, fresh);
  // Under fail, such a column keeps its type, and a value that does not fit fails the model.
  const diff = { ...found, retyped: found.retyped.filter((column) => policy !== 'fail' || !outgrows18Digits(column)) };
  const remedy =
    own.length > 0
      ? 'Cast the column to its stored type.'
      : `Change the model back, or cast to the stored types. If its inputs still give all its rows, it can start over: ${rebuildCommand(table)}`;
  if (policy === 'fail' && formatDiff(diff)) {
    throw new NodeFailure(`the columns changed, and on_schema_change is fail:${formatDiff(diff)}\n${remedy}`);
  }
  if (diff.retyped.some(({ from, to }) => !widens(from, to) && !differInSizeOnly(from, to))) {
    throw new NodeFailure(`a change of type could lose data:${formatDiff(diff)}\n${remedy}`);
  }
  await store.tables.modelTable(session, table).alter({
    widened: diff.retyped.filter(({ from, to }) => widens(from, to)).map(({ name, to }) => ({ name, type: to })),
    added: policy === 'ignore' ? [] : diff.added,
    dropped: policy === 'sync_all_columns' ? diff.removed.map(({ name }) => name) : [],
  });
  return fresh.map(({ name }) => name).filter((name) => policy !== 'ignore' || findColumn(stored, name));
}
