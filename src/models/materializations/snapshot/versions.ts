import { type Column, type Session, TO_STORE } from '../../../core/session.js';
import { emptySql, identifier, literal, relation } from '../../../core/sql.js';
import type { NodeContext } from '../../../nodes/context.js';
import { NodeFailure } from '../../../nodes/results.js';
import { expectColumns, expectUniqueKeys } from '../../keys.js';
import { renderMacro } from '../../macros.js';
import { holdsSnapshot } from '../../model.js';
import { alignColumns } from '../../schema-change.js';
import type { Snapshot } from './settings.js';

/** With dbt's names, so that models which read a dbt snapshot carry over. */
export const SNAPSHOT_COLUMNS: readonly Column[] = [
  { name: 'dbt_scd_id', type: 'VARCHAR' },
  { name: 'dbt_updated_at', type: 'TIMESTAMP' },
  { name: 'dbt_valid_from', type: 'TIMESTAMP' },
  { name: 'dbt_valid_to', type: 'TIMESTAMP' },
  { name: 'dbt_is_deleted', type: 'BOOLEAN' },
];

/** Records how a query's rows differ from the last time. Gives the number of new versions. */
export async function addVersions(model: Snapshot, context: NodeContext, sql: string): Promise<number> {
  const { unique_key: key, strategy, updated_at, check_cols, hard_deletes } = model.config;
  const { session, store, staleness, compiled } = context;
  const table = store.tables.modelTable(session, model.name);
  const incoming = await session.stage(sql, TO_STORE);
  await expectUniqueKeys(session, incoming, key);
  if (!holdsSnapshot(staleness.records.get(model.name)))
    await table.replace(emptySql([...(await session.describe(`from ${incoming}`)), ...SNAPSHOT_COLUMNS]));
  const added = SNAPSHOT_COLUMNS.map(({ name }) => name);
  const columns = await alignColumns(context, model.name, incoming, 'append_new_columns', added);
  const checked = check_cols.join() === 'all' ? columns : check_cols;
  await expectColumns(session, incoming, 'the snapshot', [...checked, ...(updated_at ? [updated_at] : [])]);
  if (updated_at) await expectUpdateTimes(session, incoming, updated_at);

  const values = { key, strategy, updated_at, check_cols: checked, now: literal(new Date()) };
  const render = (macro: string, rows: string): string =>
    renderMacro(compiled.renderer, macro, { rows, self: relation(model.name) }, values);

  /** Ends the current version of each key that a macro selects, and gives the macro's rows. */
  async function endVersions(macro: string): Promise<string> {
    const rows = await session.stage(render(macro, incoming), TO_STORE);
    await table.merge({
      rows,
      key,
      whereNull: 'dbt_valid_to',
      update: [['dbt_valid_to', 'dbt_valid_from']],
      insert: [],
    });
    return rows;
  }
  const insert = (versions: string): Promise<number> => table.insert(render('bluebill_snapshot_ids', versions));

  const changed = await insert(await endVersions('bluebill_snapshot_versions'));
  if (hard_deletes === 'ignore') return changed;
  const deletions = await endVersions('bluebill_snapshot_deletions');
  return hard_deletes === 'new_record' ? changed + (await insert(deletions)) : changed;
}

/** With `updated_at`, a version has the source's time, which does not say when it came. */
export async function rewind({ name, config }: Snapshot, session: Session, time: Date): Promise<boolean> {
  const columns = await session.describe(`from ${relation(name)}`);
  if (config.updated_at || !columns.some((column) => column.name === 'dbt_scd_id')) return false;
  await session.run(`
    delete from ${relation(name)} where dbt_valid_from > ${literal(time)};
    update ${relation(name)} set dbt_valid_to = null where dbt_valid_to > ${literal(time)}`);
  return true;
}

async function expectUpdateTimes(session: Session, rows: string, column: string): Promise<void> {
  if ((await session.count(`select count(*) from ${rows} where ${identifier(column)} is null`)) > 0)
    throw new NodeFailure(`some rows have no "${column}", so their changes could not be seen`);
}
