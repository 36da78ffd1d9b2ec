import fs from 'node:fs';
import path from 'node:path';
import { sum } from '../../core/collections.js';
import type { Column, Session } from '../../core/session.js';
import { identifier, literal, relation } from '../../core/sql.js';
import { loadMacros } from './macros.js';
import type { DefinedFunctions } from './translate/defined-functions.js';
import { type SparkQuery, translate } from './translate/index.js';
import type { Macro, Source } from './translate/scope.js';
import { nodesOf, parseQueries, parseStatement, type Statement, type Table } from './translate/syntax.js';
import { type Field, quoted, refuse, type Type, typeOf } from './translate/value.js';

/** Rows that the cluster can read. */
export interface Place {
  /** A from-item in Spark SQL. */
  readonly sql: string;
  readonly bytes: number;
  /** What it calls a column, if not by its name. */
  readonly stored?: (name: string, index: number) => string;
}

/** What the names and files in a query are to the cluster. */
export interface Places {
  /** A name is in lower case, and has no schema if it is a temporary table's. Undefined for one that is only here. */
  table(name: string): Promise<Place | { readonly view: string } | undefined>;
  isTemporary(name: string): boolean;
  files(paths: readonly string[]): Place | undefined;
  /** Where the rows of a query that only this machine can run will be put. */
  upload(sql: string): Place;
}

export interface Plan {
  /** Of the cluster's files that it reads. Undefined when it reads none. */
  readonly bytes?: number;
  translate(columns: readonly Column[], options?: TranslateOptions): Promise<SparkQuery>;
}

export interface TranslateOptions {
  readonly stored?: Place['stored'];
  readonly newFolder?: () => string;
  readonly functions?: DefinedFunctions;
}

/** A table in a query, with a DuckDB query for its rows. */
interface Read {
  readonly sql: string;
  readonly place?: Place;
}

/** Finds what a DuckDB query reads, and turns it into Spark SQL. DuckDB parses and binds it, and so gives its types. */
export class Planner {
  readonly #types = new Map<string, Type>();
  #macros?: Promise<Map<string, Macro>>;

  constructor(private readonly projectDir: string) {}

  /** Undefined for a statement that is no query. */
  async plan(session: Session, sql: string, places: Places): Promise<Plan | undefined> {
    const statement = await parseStatement(session, sql);
    if (!statement) return undefined;
    const found = new Map<Table, Read | Statement>();
    await gather(session, statement, places, found);
    const sizes = [...found.values()].flatMap((read) => ('place' in read && read.place ? read.place.bytes : []));
    return {
      bytes: sizes.length > 0 ? sum(sizes) : undefined,
      translate: async (columns, { stored = (name: string): string => name, ...options } = {}) => {
        this.#macros ??= loadMacros(session, this.projectDir);
        const sources = new Map<string, Source>();
        const inputs = new Map<Table, Source | Statement>();
        for (const [table, read] of found) {
          if (!('sql' in read)) inputs.set(table, read);
          else {
            const source = sources.get(read.sql) ?? (await this.#source(session, read, places));
            sources.set(read.sql, source);
            inputs.set(table, source);
          }
        }
        const fields = (await this.#fields(session, columns)).map((field, at) => ({
          ...field,
          name: stored(field.name, at),
        }));
        return translate({ statement, columns: fields, macros: await this.#macros, inputs, ...options });
      },
    };
  }

  async #source(session: Session, { sql, place: known }: Read, places: Places): Promise<Source> {
    const columns = await this.#fields(session, await session.describe(sql));
    if (!known && (await session.count(`select count(*) from (${sql} limit 1)`)) === 0) {
      const nulls = columns.map(({ name, type }) => `cast(null as ${type.name ?? 'string'}) as ${quoted(name)}`);
      return { sql: `(select ${nulls.join(', ')} where false)`, columns, isEmpty: true };
    }
    const place = known ?? places.upload(sql);
    return { sql: place.sql, columns, stored: columns.map(({ name }, at) => place.stored?.(name, at) ?? name) };
  }

  async #fields(session: Session, columns: readonly Column[]): Promise<Field[]> {
    const unknown = [...new Set(columns.map(({ type }) => type))].filter((type) => !this.#types.has(type));
    for (const written of unknown) {
      const [query] = await parseQueries(session, `select cast(null as ${written === '"NULL"' ? 'integer' : written})`);
      this.#types.set(written, typeOf(query?.select_list[0]?.cast_type ?? refuse(`the type ${written}`)));
    }
    return columns.map(({ name, type }) => ({ name, type: this.#types.get(type) ?? refuse(`the type ${type}`) }));
  }
}

async function gather(
  session: Session,
  { query }: Statement,
  places: Places,
  found: Map<Table, Read | Statement>,
): Promise<void> {
  for (const node of nodesOf<Table>(query)) {
    const table = node as Table;
    if (node.type === 'TABLE_FUNCTION') {
      const files = parquetFilesOf(table);
      const place = files && places.files(files.map((glob) => glob.replace(/\[([[*?])\]/g, '$1')));
      if (place) found.set(table, { sql: `from read_parquet(${literal(files[0])}, hive_partitioning = false)`, place });
    }
    if (node.type !== 'BASE_TABLE' || !(table.schema_name || places.isTemporary(table.table_name))) continue;
    const name = [table.schema_name, table.table_name].filter(Boolean).join('.');
    const place = await places.table(name.toLowerCase());
    const view = place && 'view' in place ? await parseStatement(session, place.view) : undefined;
    if (view) await gather(session, view, places, found);
    const sql = `from ${table.schema_name ? relation(name) : identifier(name)}`;
    found.set(table, view ?? { sql, place: place && 'sql' in place ? place : undefined });
  }
}

/** The files of a call as the store writes it: a list of paths, and the one option. */
function parquetFilesOf({ function: call }: Table): string[] | undefined {
  const [list, ...options] = call.children;
  if (call.function_name !== 'read_parquet' || list?.function_name !== 'list_value' || options.length !== 1)
    return undefined;
  return list.children.map(({ value }) => String(value?.value));
}

export function bytesOf(dataDir: string, files: readonly string[]): number {
  return sum(files.map((file) => fs.statSync(path.join(dataDir, file)).size));
}
