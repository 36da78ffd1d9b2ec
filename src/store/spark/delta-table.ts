import { createHash } from 'node:crypto';
import { sum } from '../../core/collections.js';
import type { Column } from '../../core/session.js';
import { addFiles, filesOf, pointViewAtFiles, removeFiles, type StoredFile } from '../duckdb/file-tables.js';
import { readerSql, renamedLayout } from '../duckdb/parquet.js';
import { retire } from '../duckdb/retired-files.js';
import { deltaTables, saveDeltaVersion } from '../state/delta-tables.js';
import { commitFile, type DeltaCommit, latestVersion, readCommit } from './delta-log.js';
import { deltaFolder, shownName, storedName } from './names.js';
import type { ClusterSession } from './session.js';
import { bracketed, quoted } from './translate/value.js';

/** DuckDB reads these tables as plain Parquet, and a published version must stay readable however old it gets. */
const PROPERTIES: readonly string[] = [
  'enableDeletionVectors',
  'enableRowTracking',
  'enableExpiredLogCleanup',
  'autoOptimize.autoCompact',
].map((name) => `'delta.${name}' = 'false'`);

/** For tables that are only ever searched by delivery. The range of every column takes as long as writing it. */
const ONLY_DELIVERY_STATS = "'delta.dataSkippingStatsColumns' = '_delivery_id'";

export interface TableState {
  /** Absent while the table has no rows that count, and so needs no Delta table. */
  readonly version?: number;
  readonly files: readonly StoredFile[];
  readonly bytes: number;
}

export const NO_ROWS: TableState = { files: [], bytes: 0 };

export function quotedColumn(name: string): string {
  return quoted(storedName(name));
}

export function rowsIn(files: readonly StoredFile[]): number {
  return sum(files.map(({ rows }) => rows));
}

/**
 * A Delta table whose version counts only once the state database names it. Each statement starts from `state`: whatever a
 * killed run committed after that is first undone. So no delivery is applied twice, or in part.
 */
export class DeltaTable {
  readonly #folder: string;
  readonly #written = new Set<string>();

  private constructor(
    private readonly session: ClusterSession,
    private readonly name: string,
    /** Setting it back undoes statements. */
    public state: TableState,
  ) {
    this.#folder = deltaFolder(name);
  }

  static async open(session: ClusterSession, name: string): Promise<DeltaTable> {
    const found = (await deltaTables(session.local)).get(name);
    return new DeltaTable(session, name, found ? { ...found, files: await filesOf(session.local, name) } : NO_ROWS);
  }

  /** Adds a DuckDB query's rows, and any columns that are new. Gives their files. */
  async insert(sql: string, { isByDelivery = false } = {}): Promise<StoredFile[]> {
    const query = await this.session.prepare(sql, storedName);
    if (query.isEmpty) return [];
    if (this.state.version !== undefined) return this.#commit((table) => `insert into ${table} by name\n${query.sql}`);
    const properties = `tblproperties (${[...PROPERTIES, ...(isByDelivery ? [ONLY_DELIVERY_STATS] : [])].join(', ')})`;
    return this.#commit((table) => `create or replace table ${table} using delta ${properties} as\n${query.sql}`);
  }

  /** `clauses` name the table `stored`, and the query's rows `incoming`. */
  async merge(sql: string, clauses: string): Promise<void> {
    const query = await this.session.prepare(sql, storedName);
    if (query.isEmpty) return;
    await this.#commit(
      (table) => `merge into ${table} as stored\nusing ${bracketed(query.sql)} as incoming\n${clauses}`,
    );
  }

  async optimize(): Promise<void> {
    await this.#commit((table) => `optimize ${table}`, { isOptimize: true });
  }

  /** Has Delta Lake write a checkpoint of the present files. It has no statement for that, but does so at an interval. */
  async checkpoint(): Promise<void> {
    await this.#commit((table) => `alter table ${table} set tblproperties ('delta.checkpointInterval' = '1')`);
    await this.#commit((table) => `alter table ${table} unset tblproperties ('delta.checkpointInterval')`);
  }

  /** Has the present state count, with the transaction that this is called in. */
  async save(columns: readonly Column[]): Promise<void> {
    const { local, link } = this.session;
    const { version, files, bytes } = this.state;
    const before = await filesOf(local, this.name);
    const [had, has] = [new Set(before.map(({ path }) => path)), new Set(files.map(({ path }) => path))];
    await removeFiles(
      local,
      this.name,
      before.filter(({ path }) => !has.has(path)),
    );
    await addFiles(
      local,
      this.name,
      files.filter(({ path }) => !had.has(path)),
    );
    await retire(
      local,
      [...this.#written].filter((path) => !has.has(path)),
    );
    await saveDeltaVersion(local, this.name, version === undefined ? undefined : { version, bytes });
    await pointViewAtFiles(local, link.dataDir, this.name, columns);
  }

  async #commit(statement: (table: string) => string, { isOptimize = false } = {}): Promise<StoredFile[]> {
    const { link } = this.session;
    const table = link.reader('delta', this.#folder);
    const { version: base, files, bytes } = this.state;
    let head = latestVersion(link.here(this.#folder), base);
    if (base !== undefined && head !== base)
      head += (await this.#run(`restore table ${table} to version as of ${base}`, head)).length;

    const commits = await this.#run(statement(table), head, isOptimize);
    const removals = base === undefined ? [] : commits.flatMap(({ removed }) => removed);
    const gone = new Set(removals.map(({ path }) => `${this.#folder}/${path}`));
    const additions = commits.flatMap(({ added }) => added);
    const added = await withLayout(
      this.session,
      additions.map(({ path, rows, deliveries: [first_delivery, last_delivery] }) => ({
        path: `${this.#folder}/${path}`,
        rows,
        first_delivery,
        last_delivery,
      })),
    );
    for (const { path } of added) this.#written.add(path);
    this.state = {
      version: head + commits.length,
      files: [...files.filter(({ path }) => !gone.has(path)), ...added],
      bytes: bytes + sum(additions.map((file) => file.bytes)) - sum(removals.map((file) => file.bytes)),
    };
    return added;
  }

  async #run(sql: string, head: number, isOptimize = false): Promise<DeltaCommit[]> {
    const { link } = this.session;
    await link.run(sql);
    // Any other statement makes exactly one commit.
    if (!isOptimize) await link.expectFile(commitFile(this.#folder, head + 1));
    const folder = link.here(this.#folder);
    const commits = Array.from({ length: latestVersion(folder, head) - head }, (_, at) =>
      readCommit(folder, head + 1 + at),
    );
    // A statement outlives the run that sent it, and may commit during the next one.
    if (commits.some(({ mark }) => mark !== link.mark) || (commits.length > 1 && !isOptimize))
      throw new Error(`another writer changed ${link.there(this.#folder)} meanwhile. Nothing is lost: run again.`);
    return commits;
  }
}

/** The files of one statement have the same columns, which the first of them tells. */
export async function withLayout<File extends { readonly path: string; readonly rows: number }>(
  { local, link }: ClusterSession,
  files: readonly File[],
): Promise<(File & { layout: string })[]> {
  const [first] = files;
  if (!first) return [];
  const columns = await local.describe(`from ${readerSql(link.dataDir, [{ ...first, layout: '' }])}`);
  const renamed = columns.filter(({ name }) => name.includes('%')).map(({ name }) => [name, shownName(name)] as const);
  const layout = renamedLayout(
    createHash('sha256').update(JSON.stringify(columns)).digest('hex').slice(0, 16),
    renamed,
  );
  return files.map((file) => ({ ...file, layout }));
}
