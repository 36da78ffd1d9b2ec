import type { ModelNode } from '../compile/nodes.js';
import { type Column, TO_STORE } from '../core/session.js';
import { emptySql, identifier, identifiers, literal, relation, sameValues } from '../core/sql.js';
import type { NodeContext } from '../nodes/context.js';
import { NodeFailure } from '../nodes/results.js';
import type { ModelTable } from '../store/model-table.js';
import { expectColumns, expectUniqueKeys } from './incremental.js';
import { alignColumns } from './schema-change.js';

/** With dbt's names, so that models which read a dbt snapshot carry over. */
export const SNAPSHOT_COLUMNS: readonly Column[] = [
  { name: 'dbt_scd_id', type: 'VARCHAR' },
  { name: 'dbt_updated_at', type: 'TIMESTAMP' },
  { name: 'dbt_valid_from', type: 'TIMESTAMP' },
  { name: 'dbt_valid_to', type: 'TIMESTAMP' },
  { name: 'dbt_is_deleted', type: 'BOOLEAN' },
];

/** Each version starts after the one before, whatever the clock says, or the two would have one id. */
const TICK = 'interval 1 microsecond';

const OWN = SNAPSHOT_COLUMNS.map(({ name }) => name);

/** Records how a query's rows differ from the last time. Gives the number of new versions. */
export async function applySnapshot(
  context: NodeContext,
  node: ModelNode,
  sql: string,
  { exists }: { exists: boolean },
): Promise<number> {
  const { unique_key: key, strategy, updated_at, check_cols, hard_deletes } = node.config;
  const { session, store } = context;
  const [table, stored] = [relation(node.name), store.tables.modelTable(session, node.name)];
  const incoming = await session.stage(sql, TO_STORE);
  await expectUniqueKeys(session, incoming, key);
  if (!exists) await stored.replace(emptySql([...(await session.describe(`from ${incoming}`)), ...SNAPSHOT_COLUMNS]));
  const columns = await alignColumns(context, node.name, incoming, 'append_new_columns', OWN);
  const checked = check_cols.join() === 'all' ? columns : check_cols;
  await expectColumns(session, incoming, 'the snapshot', [...checked, ...(updated_at ? [updated_at] : [])]);
  if (
    updated_at &&
    (await session.count(`select count(*) from ${incoming} where ${identifier(updated_at)} is null`)) > 0
  ) {
    throw new NodeFailure(`some rows have no "${updated_at}", so their changes could not be seen`);
  }

  const now = literal(new Date());
  const updatedAt = updated_at ? `cast(incoming.${identifier(updated_at)} as timestamp)` : now;
  const hasChanged =
    strategy === 'timestamp'
      ? `${updatedAt} > latest.dbt_updated_at`
      : `not (${sameValues(checked, 'latest', 'incoming')})`;
  const latestEnd = 'coalesce(latest.dbt_valid_to, latest.dbt_valid_from)';
  const latest = `(
    select * from ${table}
    qualify row_number() over (partition by ${identifiers(key)} order by dbt_valid_to desc nulls first, dbt_valid_from desc) = 1)`;
  // A row that returns may carry its old time, which would overlap the span in which it was gone.
  const versions = await session.stage(
    `
    select ${columns.map((name) => `incoming.${identifier(name)}`).join(', ')}, ${updatedAt} as dbt_updated_at,
      case when latest.dbt_scd_id is null or ${updatedAt} > ${latestEnd} then ${updatedAt} else greatest(${now}, ${latestEnd}, latest.dbt_valid_from + ${TICK}) end as dbt_valid_from,
      false as dbt_is_deleted
    from ${incoming} as incoming
    left join ${latest} as latest on ${sameValues(key, 'latest', 'incoming')}
    where latest.dbt_scd_id is null or latest.dbt_valid_to is not null or latest.dbt_is_deleted or ${hasChanged}`,
    TO_STORE,
  );
  let count = await supersede(stored, key, versions, true);
  if (hard_deletes === 'ignore') return count;

  const gone = await session.stage(
    `
    select * exclude (dbt_scd_id, dbt_valid_to) replace (greatest(${now}, dbt_valid_from + ${TICK}) as dbt_valid_from, true as dbt_is_deleted)
    from ${table} as stored
    anti join ${incoming} as incoming on ${sameValues(key, 'stored', 'incoming')}
    where dbt_valid_to is null and not dbt_is_deleted`,
    TO_STORE,
  );
  count += await supersede(stored, key, gone, hard_deletes === 'new_record');
  return count;
}

/** Ends the current version of each key in `versions`, and adds those versions if asked to. */
async function supersede(table: ModelTable, key: readonly string[], versions: string, add: boolean): Promise<number> {
  await table.merge({
    rows: versions,
    key,
    whereNull: 'dbt_valid_to',
    update: [['dbt_valid_to', 'dbt_valid_from']],
    insert: [],
  });
  const id = `md5(cast(row(${identifiers(key)}, dbt_valid_from, dbt_is_deleted) as varchar))`;
  return add ? table.insert(`select *, ${id} as dbt_scd_id from ${versions}`) : 0;
}
