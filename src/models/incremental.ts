import { incrementalStrategy, type ModelConfig, replacedBy } from '../compile/config.js';
import type { ModelNode } from '../compile/nodes.js';
import { plural } from '../core/diagnostics.js';
import { type Session, TO_STORE } from '../core/session.js';
import { identifiers, subquery } from '../core/sql.js';
import { didYouMean } from '../core/suggest.js';
import type { NodeContext } from '../nodes/context.js';
import { NodeFailure } from '../nodes/results.js';
import { alignColumns } from './schema-change.js';

const SHOWN_KEYS = 10;

/** Left alone, a merge would apply any one of two rows with the same key, or insert both. */
export async function expectUniqueKeys(session: Session, table: string, key: readonly string[]): Promise<void> {
  if (key.length === 0) return;
  await expectColumns(session, table, 'unique_key', key);
  const repeated = `select ${identifiers(key)}, count(*) as occurrences from ${table} group by all having count(*) > 1`;
  const count = await session.count(`select count(*) from (${repeated})`);
  if (count === 0) return;
  const message = `${plural(count, 'key comes', 'keys come')} more than once in the new rows, but unique_key is (${key.join(', ')})`;
  throw new NodeFailure(message, await session.text(`${repeated} order by all limit ${SHOWN_KEYS}`));
}

export async function expectColumns(
  session: Session,
  table: string,
  setting: string,
  wanted: readonly string[],
): Promise<void> {
  const names = (await session.describe(`from ${table}`)).map(({ name }) => name.toLowerCase());
  const missing = wanted.find((name) => !names.includes(name.toLowerCase()));
  if (missing !== undefined)
    throw new NodeFailure(
      `${setting} names "${missing}", which the model does not select${didYouMean(missing, names)}`,
    );
}

/** The rows that are stored. The others only take away what has their key. */
export function withoutDeleted(sql: string, { deleted_when }: ModelConfig): string {
  return deleted_when === undefined
    ? sql
    : `select * from ${subquery(sql)} where ${subquery(deleted_when)} is not true`;
}

/** Adds a query's rows to the model's table. Gives their number. */
export async function applyIncrement(context: NodeContext, node: ModelNode, sql: string): Promise<number> {
  const { config } = node;
  const { session, store } = context;
  const table = store.tables.modelTable(session, node.name);
  const strategy = incrementalStrategy(config);
  const incoming = await session.stage(sql, TO_STORE);
  await expectUniqueKeys(session, incoming, config.unique_key);
  const columns = await alignColumns(context, node.name, incoming, config.on_schema_change);
  const kept = config.deleted_when === undefined ? incoming : subquery(withoutDeleted(`from ${incoming}`, config));
  const replaced = replacedBy(config);

  if (strategy === 'merge') {
    await expectColumns(session, incoming, 'a merge setting', [
      ...(config.merge_update_columns ?? []),
      ...config.merge_exclude_columns,
    ]);
    const fixed = [...config.unique_key, ...config.merge_exclude_columns].map((name) => name.toLowerCase());
    const updated = (config.merge_update_columns ?? columns)
      .filter((name) => !fixed.includes(name.toLowerCase()))
      .map((name) => [name, name] as const);
    if (kept !== incoming)
      await table.deleteMatching(`(from ${incoming} where ${subquery(config.deleted_when ?? '')})`, replaced);
    await table.merge({ rows: kept, key: config.unique_key, update: updated, insert: columns });
  } else {
    if (strategy === 'insert_overwrite') await expectColumns(session, incoming, 'partition_by', replaced);
    if (replaced.length > 0) await table.deleteMatching(incoming, replaced);
    await table.insert(`select ${identifiers(columns)} from ${kept}`);
  }
  return session.count(`select count(*) from ${incoming}`);
}
