import { plural } from '../../../core/diagnostics.js';
import { TO_STORE } from '../../../core/session.js';
import { identifiers, relation, subquery } from '../../../core/sql.js';
import type { NodeContext } from '../../../nodes/context.js';
import type { Outcome } from '../../../nodes/results.js';
import { expectColumns, expectUniqueKeys } from '../../keys.js';
import { renderMacro } from '../../macros.js';
import { buildModel, isFullRefresh, replaceRows, type Written } from '../../model.js';
import { alignColumns } from '../../schema-change.js';
import { type IncrementalModel, replacedBy, strategyOf } from './settings.js';

export function buildIncremental(model: IncrementalModel, context: NodeContext): Promise<Outcome> {
  const isIncremental =
    context.staleness.records.get(model.name)?.storage === 'table' && !isFullRefresh(model, context);
  return buildModel(model, context, {
    storage: 'table',
    accumulates: true,
    query: isIncremental ? model.incrementalSql : model.sql,
    write: (sql) => (isIncremental ? addRows : startOver)(model, context, sql),
  });
}

/** A query for those of `rows`, a from-item, that go into the table. */
export function rowsToStore({ config }: IncrementalModel, { compiled }: NodeContext, rows: string): string {
  return renderMacro(compiled.renderer, 'bluebill_incremental_rows', { rows }, { deleted_when: config.deleted_when });
}

async function startOver(model: IncrementalModel, context: NodeContext, sql: string): Promise<Written> {
  const written = await replaceRows(model, context, rowsToStore(model, context, subquery(sql)));
  await expectUniqueKeys(context.session, relation(model.name), model.config.unique_key);
  return written;
}

async function addRows(model: IncrementalModel, context: NodeContext, sql: string): Promise<Written> {
  const { config } = model;
  const { session, store, compiled } = context;
  const { merge_update_columns, merge_exclude_columns, deleted_when } = config;
  const [strategy, key] = [strategyOf(config), replacedBy(config)];
  const table = store.tables.modelTable(session, model.name);
  const incoming = await session.stage(sql, TO_STORE);
  await expectUniqueKeys(session, incoming, config.unique_key);
  const columns = await alignColumns(context, model.name, incoming, config.on_schema_change);
  if (strategy === 'insert_overwrite') await expectColumns(session, incoming, 'partition_by', key);
  if (strategy === 'merge')
    await expectColumns(session, incoming, 'a merge setting', [
      ...(merge_update_columns ?? []),
      ...merge_exclude_columns,
    ]);

  if (strategy === 'merge' ? deleted_when !== undefined : strategy !== 'append') {
    const values = { key, strategy, deleted_when };
    const removals = renderMacro(compiled.renderer, 'bluebill_incremental_removals', { rows: incoming }, values);
    await table.deleteMatching(subquery(removals), key);
  }
  const stored = subquery(rowsToStore(model, context, incoming));
  if (strategy === 'merge') {
    const fixed = [...key, ...merge_exclude_columns].map((name) => name.toLowerCase());
    const updated = (merge_update_columns ?? columns).filter((name) => !fixed.includes(name.toLowerCase()));
    await table.merge({ rows: stored, key, update: updated.map((name) => [name, name]), insert: columns });
  } else {
    await table.insert(`select ${identifiers(columns)} from ${stored}`);
  }
  const rows = await session.count(`select count(*) from ${incoming}`);
  return { rows, message: plural(rows, 'new row') };
}
