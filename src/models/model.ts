import type { CompiledSql, ModelNode } from '../compile/nodes.js';
import { resolveSql } from '../compile/resolve.js';
import { readsRelativePath } from '../compile/sql-text.js';
import { plural } from '../core/diagnostics.js';
import { relation, subquery } from '../core/sql.js';
import type { NodeContext } from '../nodes/context.js';
import { NodeFailure, type Outcome } from '../nodes/results.js';
import { locatingErrors } from '../nodes/sql-errors.js';
import { commitTable } from './commit.js';
import { enforceColumns, enforceConstraints } from './contract.js';
import { applyIncrement, expectUniqueKeys, withoutDeleted } from './incremental.js';
import { applySnapshot } from './snapshot.js';

export async function buildModel(node: ModelNode, context: NodeContext): Promise<Outcome> {
  const { session, store, compiled, staleness } = context;
  const { materialized, unique_key, contract } = node.config;
  const table = relation(node.name);
  const before = staleness.records.get(node.name);
  const isSnapshot = before?.columns?.some(({ name }) => name === 'dbt_scd_id') && before.accumulates;
  const fullRefresh = node.config.full_refresh ?? context.fullRefresh;
  if (isSnapshot && materialized !== 'snapshot' && materialized !== 'incremental' && !fullRefresh) {
    throw new NodeFailure(
      `${node.name} holds a snapshot's history, which a ${materialized} would replace; give the new model another name, and the history stays`,
    );
  }
  const isIncremental = materialized === 'incremental' && before?.storage === 'table' && !fullRefresh;
  const execute = <T>(compiledSql: CompiledSql, work: (text: string) => Promise<T>): Promise<T> => {
    const sql = resolveSql(compiledSql, node, compiled.graph);
    return locatingErrors(node, sql, () => work(sql.text));
  };
  const runHooks = async (hooks: readonly string[]): Promise<void> => {
    for (const text of hooks) await execute({ text }, (sql) => session.run(sql));
  };

  let rows: number | undefined;
  await commitTable(node, materialized === 'view' ? 'view' : 'table', context, async () => {
    await runHooks(node.preHooks);
    const viewSql = await execute((isIncremental && node.incrementalSql) || node.sql, async (sql) => {
      if (contract) await enforceColumns(session, node, await session.describe(sql));
      if (materialized === 'view') {
        await session.run(`create or replace view ${table} as ${subquery(sql)}`);
        return readsRelativePath(sql) ? undefined : sql;
      }
      if (materialized === 'snapshot') rows = await applySnapshot(context, node, sql, { exists: isSnapshot ?? false });
      else if (isIncremental) rows = await applyIncrement(context, node, sql);
      else {
        rows = await store.tables.modelTable(session, node.name).replace(withoutDeleted(sql, node.config));
        if (materialized === 'incremental') await expectUniqueKeys(session, table, unique_key);
      }
      return undefined;
    });
    await runHooks(node.postHooks);
    await enforceConstraints(session, node);
    return { viewSql, accumulates: materialized === 'snapshot' || materialized === 'incremental' };
  });
  const what = materialized === 'snapshot' ? 'new version' : isIncremental ? 'new row' : 'row';
  return { status: 'success', rows, message: rows === undefined ? 'view' : plural(rows, what) };
}
