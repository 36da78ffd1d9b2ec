import fs from 'node:fs';
import path from 'node:path';
import { type Column, type Session, SqlError, type StageOptions, type TextTable } from '../../core/session.js';
import { emptySql, identifier, literal, subquery } from '../../core/sql.js';
import { readParquetSql } from '../duckdb/parquet.js';
import { parquetSafeSql } from '../duckdb/stored-types.js';
import { isDeltaFile } from '../layout.js';
import { type Catalogue, filesPlace } from './catalogues.js';
import type { Link } from './link.js';
import { bytesOf, type Place, type Plan } from './planner.js';
import { text, Untranslatable } from './translate/value.js';

/** A query that the cluster can run now. */
export interface Prepared {
  readonly sql: string;
  readonly columns: readonly Column[];
  readonly isEmpty: boolean;
}

/** In an exchanged file a column goes by its position, since its name may be anything. */
const byPosition: Place['stored'] = (_name, index) => `c${index}`;

/**
 * A DuckDB session that sends a query to the cluster when it reads much of the cluster's data. The answer comes back as
 * Parquet, which DuckDB then reads, so types and their text are the same on both engines. Other statements stay here.
 */
export class ClusterSession implements Session {
  readonly #temporaries = new Map<string, Place | undefined>();

  constructor(
    readonly local: Session,
    readonly link: Link,
    private readonly catalogue: Catalogue,
  ) {}

  run(sql: string): Promise<number> {
    return this.local.run(sql);
  }

  async rows<Row>(sql: string): Promise<Row[]> {
    return this.local.rows(await this.#answered(sql));
  }

  async count(sql: string): Promise<number> {
    return this.local.count(await this.#answered(sql));
  }

  async text(sql: string): Promise<TextTable> {
    return this.local.text(await this.#answered(sql));
  }

  async *stream(sql: string): AsyncIterable<TextTable> {
    yield* this.local.stream(await this.#answered(sql));
  }

  describe(sql: string): Promise<Column[]> {
    return this.local.describe(sql);
  }

  async stage(sql: string, { toStore = false }: StageOptions = {}): Promise<string> {
    const answer = await this.#ask(sql, toStore);
    if (answer?.place) return this.temporary(answer.sql, answer.place);
    const name = await this.local.stage(answer?.sql ?? sql);
    this.#temporaries.set(name, undefined);
    return name;
  }

  transaction<T>(work: () => Promise<T>): Promise<T> {
    return this.local.transaction(work);
  }

  close(): void {
    this.local.close();
  }

  /** Names a DuckDB query. The cluster reads `place` for it, or without one a copy of its rows. */
  async temporary(sql: string, place?: Place): Promise<string> {
    const name = `_shared_${this.#temporaries.size + 1}`;
    await this.local.run(`create temporary view ${name} as ${subquery(sql)}`);
    this.#temporaries.set(name, place);
    return name;
  }

  /** Translates a query, and does whatever must come before it. */
  async prepare(sql: string, stored?: Place['stored']): Promise<Prepared> {
    const uploads = new Map<string, string>();
    const plan = await this.#plan(sql, uploads);
    if (!plan) await this.local.describe(sql);
    if (!plan) throw new SqlError('only a query can run on Spark', 'query', sql);
    return this.#prepare(sql, plan, uploads, stored).catch((error) => {
      throw error instanceof Untranslatable ? new SqlError(error.message, 'query', sql) : error;
    });
  }

  /** Has the cluster write a Spark query's rows to a new folder of the store. Gives the files, in order. */
  async write(sql: string, folder: string): Promise<string[]> {
    await this.link.run(`insert overwrite directory ${text(this.link.there(folder)).sql} using parquet\n${sql}`);
    await this.link.expectFile(`${folder}/_SUCCESS`);
    return fs
      .readdirSync(this.link.here(folder))
      .filter((name) => /^part-.*\.parquet$/.test(name))
      .sort((one, other) => one.localeCompare(other, 'en', { numeric: true }))
      .map((name) => `${folder}/${name}`);
  }

  /** A query with the same rows, which costs this machine little. */
  async #answered(sql: string): Promise<string> {
    return (await this.#ask(sql, false))?.sql ?? sql;
  }

  /** Undefined when the query is better run here. */
  async #ask(sql: string, mustGo: boolean): Promise<{ sql: string; place?: Place } | undefined> {
    const { link } = this;
    const uploads = new Map<string, string>();
    const plan = await this.#plan(sql, uploads);
    if (plan?.bytes === undefined || (!mustGo && plan.bytes < link.cluster.localBelowBytes)) return undefined;
    const prepared = await this.#prepare(sql.replace(/;(\s|--.*)*$/, ''), plan, uploads, byPosition).catch((error) => {
      if (!(error instanceof Untranslatable)) throw error;
      if (mustGo) throw new SqlError(error.message, 'query', sql);
      link.log(`-- Answered here, as ${error.message}.`);
    });
    if (!prepared) return undefined;

    const folder = link.newFolder();
    const files = prepared.isEmpty ? [] : await this.write(prepared.sql, folder);
    if (files.length === 0) return { sql: emptySql(prepared.columns) };
    const list = prepared.columns.map(({ name, type }, at) => `cast(c${at} as ${type}) as ${identifier(name)}`);
    const rows = readParquetSql(
      link.dataDir,
      files.map((file) => ({ path: file, layout: '', rows: 0 })),
    );
    return {
      sql: `select ${list.join(', ')} from (${rows})`,
      place: { sql: link.reader('parquet', folder), bytes: bytesOf(link.dataDir, files), stored: byPosition },
    };
  }

  #plan(sql: string, uploads: Map<string, string>): Promise<Plan | undefined> {
    const { link, local } = this;
    return link.planner.plan(local, sql, {
      isTemporary: (name) => this.#temporaries.has(name),
      table: async (name) => (name.includes('.') ? this.catalogue(local, name) : this.#temporaries.get(name)),
      files(paths) {
        const files = paths.map((file) => link.inStore(file));
        return files.every(isDeltaFile) ? filesPlace(link, files) : undefined;
      },
      upload(query) {
        const folder = link.newFolder();
        uploads.set(folder, query);
        return { sql: link.reader('parquet', folder), bytes: 0, stored: byPosition };
      },
    });
  }

  async #prepare(sql: string, plan: Plan, uploads: Map<string, string>, stored: Place['stored']): Promise<Prepared> {
    const { link } = this;
    const columns = await this.local.describe(sql);
    const folders = new Map<string, string>();
    const query = await plan.translate(columns, {
      stored,
      newFolder() {
        const folder = link.newFolder();
        folders.set(link.there(folder), folder);
        return link.there(folder);
      },
    });
    if (query.isEmpty) return { ...query, columns };
    const statements = [...query.steps, query].map((step) => step.sql);
    for (const [folder, rows] of uploads)
      if (statements.some((one) => one.includes(link.reader('parquet', folder)))) await this.#upload(rows, folder);
    for (const step of query.steps) await this.write(step.sql, folders.get(step.folder) ?? '');
    return { ...query, columns };
  }

  async #upload(sql: string, folder: string): Promise<void> {
    const columns = (await this.local.describe(sql)).map(({ type }, at) => ({ name: `c${at}`, type }));
    const renamed = `select * from ${subquery(sql)} as uploaded (${columns.map(({ name }) => name)})`;
    const file = this.link.here(`${folder}/part-0.parquet`);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    await this.local.run(`copy (${parquetSafeSql(renamed, columns)}) to ${literal(file)} (format parquet)`);
  }
}
