import type { CompiledSql, ModelNode, SeedNode } from '../compile/nodes.js';
import { resolveSql } from '../compile/resolve.js';
import { writesFiles } from '../compile/volatile.js';
import { plural } from '../core/diagnostics.js';
import { relation } from '../core/sql.js';
import type { NodeContext } from '../nodes/context.js';
import { NodeFailure, type Outcome } from '../nodes/results.js';
import { locatingErrors } from '../nodes/sql-errors.js';
import { type NodeRecord, saveNodeRecord } from '../store/state/nodes.js';
import { enforceConstraints, underContract } from './contract.js';

export type Written = Pick<Outcome, 'rows' | 'message'> & Pick<NodeRecord, 'viewSql'>;

/** How a materialization stores a model's query. */
interface Build extends Pick<NodeRecord, 'accumulates'> {
  readonly storage: 'table' | 'view';
  /** By default, the model with `is_incremental` false. */
  readonly query?: CompiledSql;
  write(sql: string): Promise<Written>;
}

/** Runs a model's hooks and checks its contract around `write`, all in one transaction. */
export async function buildModel(model: ModelNode, context: NodeContext, build: Build): Promise<Outcome> {
  const { session, compiled, staleness } = context;
  const { storage, accumulates = false, query = model.sql } = build;
  if (holdsSnapshot(staleness.records.get(model.name)) && !accumulates && !isFullRefresh(model, context)) {
    throw new NodeFailure(
      `${model.name} holds a snapshot's history, which a ${model.config.materialized} would replace; give the new model another name, and the history stays`,
    );
  }
  const execute = <T>(compiledSql: CompiledSql, work: (text: string) => Promise<T>): Promise<T> => {
    const sql = resolveSql(compiledSql, model, compiled.graph);
    return locatingErrors(model, sql, () => work(sql.text));
  };
  const barred = context.barred?.get(model.name);
  const warnings = new Set<string>();
  const runHooks = async (hooks: readonly string[]): Promise<void> => {
    for (const text of hooks) {
      if (barred && writesFiles(text)) warnings.add(`its hook that writes a file did not run: ${barred}`);
      else await execute({ text }, (sql) => session.run(sql));
    }
  };

  let written: Written = {};
  await commitTable(model, storage, context, async () => {
    await runHooks(model.preHooks);
    written = await execute(query, async (sql) => build.write(await underContract(model, sql, context)));
    await runHooks(model.postHooks);
    await enforceConstraints(session, model, compiled.renderer);
    return { viewSql: written.viewSql, accumulates };
  });
  return { status: 'success', rows: written.rows, message: written.message, warnings: [...warnings] };
}

/** Runs `build` and saves the node's record in one transaction, so that a failure or a kill leaves it as it was. */
export async function commitTable(
  node: ModelNode | SeedNode,
  storage: Build['storage'],
  { session, store, staleness }: NodeContext,
  build: () => Promise<Pick<NodeRecord, 'viewSql' | 'accumulates' | 'rows'>>,
): Promise<NodeRecord> {
  const before = staleness.records.get(node.name);
  const record = await session.transaction(async () => {
    if (before && before.storage !== storage) await store.tables.drop(session, node.name);
    const built = await build();
    const columns = await session.describe(`from ${relation(node.name)}`);
    const saved = staleness.newRecord(node, { ...built, storage, columns });
    await saveNodeRecord(session, saved);
    return saved;
  });
  staleness.records.set(node.name, record);
  return record;
}

export async function replaceRows({ name }: ModelNode, { session, store }: NodeContext, sql: string): Promise<Written> {
  const rows = await store.tables.modelTable(session, name).replace(sql);
  return { rows, message: plural(rows, 'row') };
}

export function isFullRefresh({ config }: ModelNode, { fullRefresh }: NodeContext): boolean {
  return config.full_refresh ?? fullRefresh;
}

/** Whether a table was last built as a snapshot, whatever its model is now. */
export function holdsSnapshot(record: NodeRecord | undefined): boolean {
  return Boolean(record?.accumulates && record.columns?.some(({ name }) => name === 'dbt_scd_id'));
}
