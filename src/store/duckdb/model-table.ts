import type { Session } from '../../core/session.js';
import { identifier, relation, sameValues, subquery } from '../../core/sql.js';
import { type ColumnChanges, distinctKeysSql, type Merge, type ModelTable, mergeClauses } from '../model-table.js';

/** A DuckDB table in the state database, so its rows commit with its record. */
export class DuckDbTable implements ModelTable {
  readonly #table: string;

  constructor(
    private readonly session: Session,
    name: string,
  ) {
    this.#table = relation(name);
  }

  replace(sql: string): Promise<number> {
    return this.session.count(`create or replace table ${this.#table} as ${subquery(sql)}`);
  }

  insert(sql: string): Promise<number> {
    return this.session.run(`insert into ${this.#table} by name ${subquery(sql)}`);
  }

  async deleteMatching(rows: string, key: readonly string[]): Promise<void> {
    await this.session.run(`
      delete from ${this.#table} as stored using (${distinctKeysSql(rows, key)}) as incoming
      where ${sameValues(key, 'stored', 'incoming')}`);
  }

  async merge(merge: Merge): Promise<void> {
    await this.session.run(
      `merge into ${this.#table} as stored using ${merge.rows} as incoming ${mergeClauses(merge)}`,
    );
  }

  async alter({ widened, added, dropped }: ColumnChanges): Promise<void> {
    const changes = [
      ...widened.map(({ name, type }) => `alter ${identifier(name)} type ${type}`),
      ...added.map(({ name, type }) => `add column ${identifier(name)} ${type}`),
      ...dropped.map((name) => `drop column ${identifier(name)}`),
    ];
    for (const change of changes) await this.session.run(`alter table ${this.#table} ${change}`);
  }
}
