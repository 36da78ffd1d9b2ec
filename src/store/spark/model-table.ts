import type { Column } from '../../core/session.js';
import { identifier, relation, sameValues, subquery } from '../../core/sql.js';
import { dropTable, isRealTable } from '../duckdb/file-tables.js';
import { type ColumnChanges, distinctKeysSql, type Merge, type ModelTable, mergeClauses } from '../model-table.js';
import { DeltaTable, NO_ROWS, quotedColumn, rowsIn } from './delta-table.js';
import type { ClusterSession } from './session.js';
import { sameName } from './translate/value.js';

/** Each change is saved in the session's transaction, so a rollback there undoes it on the cluster too. */
export class DeltaModelTable implements ModelTable {
  readonly #stored: string;

  constructor(
    private readonly session: ClusterSession,
    private readonly name: string,
  ) {
    this.#stored = `from ${relation(name)}`;
  }

  async replace(sql: string): Promise<number> {
    const { session, name } = this;
    const table = await DeltaTable.open(session, name);
    table.state = NO_ROWS;
    const columns = await session.describe(sql);
    const files = await table.insert(sql);
    if (await isRealTable(session.local, name)) await dropTable(session.local, name);
    await table.save(columns);
    return rowsIn(files);
  }

  insert(sql: string): Promise<number> {
    return this.#change(async (table, columns) => rowsIn(await table.insert(await this.#inColumns(sql, columns))));
  }

  deleteMatching(rows: string, key: readonly string[]): Promise<void> {
    return this.#change(async (table) => {
      const clauses = `on ${sameValues(key, 'stored', 'incoming', quotedColumn)}\nwhen matched then delete`;
      if (table.state.version !== undefined) await table.merge(distinctKeysSql(rows, key), clauses);
    });
  }

  merge(merge: Merge): Promise<void> {
    return this.#change(async (table, columns) => {
      const rows = `from ${merge.rows}`;
      if (table.state.version !== undefined) await table.merge(rows, mergeClauses(merge, quotedColumn));
      else if (merge.insert.length > 0) await table.insert(await this.#inColumns(rows, columns));
    });
  }

  /** Writes the table anew. Delta Lake could do without, but then its files would not say what their columns are. */
  async alter({ widened, added, dropped }: ColumnChanges): Promise<void> {
    if (widened.length + added.length + dropped.length === 0) return;
    const kept = (await this.session.describe(this.#stored))
      .filter(({ name }) => !dropped.includes(name))
      .map((column) => widened.find(({ name }) => name === column.name) ?? column);
    await this.replace(await this.#inColumns(this.#stored, [...kept, ...added]));
  }

  async #change<T>(work: (table: DeltaTable, columns: readonly Column[]) => Promise<T>): Promise<T> {
    // Its rows were gathered before the store moved to the cluster.
    if (await isRealTable(this.session.local, this.name)) await this.replace(this.#stored);
    const columns = await this.session.describe(this.#stored);
    const table = await DeltaTable.open(this.session, this.name);
    const result = await work(table, columns);
    await table.save(columns);
    return result;
  }

  async #inColumns(sql: string, columns: readonly Column[]): Promise<string> {
    const given = await this.session.describe(sql);
    const list = columns.map(({ name, type }) => {
      const value = given.some((other) => sameName(other.name, name)) ? identifier(name) : 'null';
      return `cast(${value} as ${type}) as ${identifier(name)}`;
    });
    return `select ${list.join(', ')} from ${subquery(sql)}`;
  }
}
