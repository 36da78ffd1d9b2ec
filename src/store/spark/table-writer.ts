import type { Session } from '../../core/session.js';
import { relation, sameValues } from '../../core/sql.js';
import { forgetChanges, logChanges } from '../duckdb/change-log.js';
import type { StoredFile } from '../duckdb/file-tables.js';
import { type ParquetFile, readerSql, readParquetSql, uniqueName } from '../duckdb/parquet.js';
import { DELTA_FOLDER } from '../layout.js';
import { distinctKeysSql } from '../model-table.js';
import type { Batch, ChangedKeys, ChangeLog, Commit, Placement, TableWriter } from '../table-writer.js';
import { DeltaTable, NO_ROWS, quotedColumn, rowsIn, withLayout } from './delta-table.js';
import { storedName } from './names.js';
import type { ClusterSession } from './session.js';

/** Rows that left a table, until the models that follow it have seen that. */
const CHANGES_FOLDER = `${DELTA_FOLDER}/changes.log`;

export class DeltaTableWriter implements TableWriter {
  readonly followsPlacement = false;
  #table?: DeltaTable;
  #startsOver = false;
  #came: readonly StoredFile[] = [];
  #went: readonly ParquetFile[] = [];

  constructor(
    private readonly session: ClusterSession,
    private readonly name: string,
    private readonly log?: ChangeLog,
  ) {}

  startOver(): void {
    this.#startsOver = true;
    if (this.#table) this.#table.state = NO_ROWS;
    [this.#came, this.#went] = [[], []];
  }

  async append(sql: string, { columns, deliveries }: Placement): Promise<Batch> {
    const table = await this.#open();
    const [state, came] = [table.state, this.#came];
    const files = (await table.insert(sql, { isByDelivery: deliveries !== undefined })).filter(({ rows }) => rows > 0);
    this.#came = [...came, ...files];
    return {
      rows: rowsIn(files),
      sql: files.length > 0 ? readParquetSql(this.session.link.dataDir, files, columns) : undefined,
      discard: () => {
        [table.state, this.#came] = [state, came];
      },
    };
  }

  async deleteKeys({ table: keys, columns, nullable }: ChangedKeys): Promise<number> {
    const table = await this.#open();
    const before = rowsIn(table.state.files);
    if (before === 0) return 0;
    if (this.log) this.#went = await this.#copyRowsWith(keys, columns);
    const on = columns.map(
      (name) => `stored.${quotedColumn(name)} ${nullable.includes(name) ? '<=>' : '='} incoming.${quotedColumn(name)}`,
    );
    await table.merge(distinctKeysSql(keys, columns), `on ${on.join(' and ')}\nwhen matched then delete`);
    return before - rowsIn(table.state.files);
  }

  async commit({ columns, prepare }: Commit, record: (stateDb: Session) => Promise<void>): Promise<void> {
    const { session, name, log } = this;
    const table = await this.#open();
    await session.transaction(async () => {
      await prepare?.(session);
      await table.save(columns);
      await forgetChanges(session.local, name, this.#startsOver ? undefined : log?.readByAll);
      if (log && !this.#startsOver) await logChanges(session.local, name, log, { came: this.#came, went: this.#went });
      await record(session);
    });
  }

  /** The next statement undoes what the state database does not name, and the next run sweeps its files away. */
  abandon(): void {}

  async #open(): Promise<DeltaTable> {
    if (this.#table) return this.#table;
    this.#table = await DeltaTable.open(this.session, this.name);
    if (this.#startsOver) this.#table.state = NO_ROWS;
    return this.#table;
  }

  async #copyRowsWith(keys: string, columns: readonly string[]): Promise<ParquetFile[]> {
    const { session } = this;
    const rows = `from ${relation(this.name)} as stored semi join ${keys} as incoming on ${sameValues(columns, 'stored', 'incoming')}`;
    const paths = await session.write(
      (await session.prepare(rows, storedName)).sql,
      `${CHANGES_FOLDER}/${uniqueName()}`,
    );
    const files: ParquetFile[] = [];
    for (const path of paths) {
      const file = { path, layout: '', rows: 0 };
      files.push({
        ...file,
        rows: await session.local.count(`select count(*) from ${readerSql(session.link.dataDir, [file])}`),
      });
    }
    return withLayout(session, files);
  }
}
