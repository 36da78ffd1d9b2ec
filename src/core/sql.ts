import type { Column } from './session.js';

const RESERVED = new Set(
  `all analyse analyze and anti any array as asc asof asymmetric at authorization binary both by case cast check
  collate collation column columns concurrently constraint create cross default deferrable desc describe distinct do
  else end except false fetch for foreign freeze from full generated glob group having ilike in initially inner
  intersect into is isnull join lambda lateral leading left like limit map natural not notnull null offset on only or
  order outer overlaps pivot pivot_longer pivot_wider placing positional primary qualify references returning right
  select semi show similar some struct summarize symmetric table tablesample then to trailing true try_cast union
  unique unpack unpivot using variadic verbose when where window with`.split(/\s+/),
);

/** A column or table name, quoted only when it has to be, so that generated SQL reads as if written by hand. */
export function identifier(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) && !RESERVED.has(name.toLowerCase()) ? name : `"${name.replaceAll('"', '""')}"`;
}

export function identifiers(names: readonly string[]): string {
  return names.map(identifier).join(', ');
}

/** The schema and the name of `schema.name`. Only the name may hold a dot. */
export function splitName(qualified: string): [schema: string, name: string] {
  const dot = qualified.indexOf('.');
  return [qualified.slice(0, dot), qualified.slice(dot + 1)];
}

export function relation(qualified: string): string {
  return splitName(qualified).map(identifier).join('.');
}

export type Scalar = string | number | bigint | boolean | Date | null | undefined;

export function literal(value: Scalar): string {
  if (value === null || value === undefined) return 'null';
  if (value instanceof Date) return `timestamp '${value.toISOString().slice(0, -1).replace('T', ' ')}'`;
  if (typeof value !== 'string') return String(value);
  const quoted = `'${value.replaceAll("'", "''")}'`;
  // A NUL character would end the statement early.
  return quoted.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

export function literals(values: readonly Scalar[]): string {
  return values.map(literal).join(', ');
}

/** DuckDB reads every path as a glob. This makes one that matches only the given path. */
export function escapeGlob(path: string): string {
  return path.replace(/[[*?]/g, '[$&]');
}

/** One file, as an argument of read_csv, read_parquet and the like. */
export function pathLiteral(path: string): string {
  return literal(escapeGlob(path));
}

/** A from-item for one Parquet file. Its folders' names give it no columns. */
export function parquetFile(path: string): string {
  return `read_parquet(${pathLiteral(path)}, hive_partitioning = false)`;
}

/** A query as a subquery. The line breaks keep a closing comment from swallowing the bracket. */
export function subquery(sql: string): string {
  return `(\n${sql}\n)`;
}

/** A query with these columns and no rows. */
export function emptySql(columns: readonly Column[]): string {
  return `select ${columns.map(({ name, type }) => `cast(null as ${type}) as ${identifier(name)}`).join(', ')} where false`;
}

/** Rows of two aliases with equal columns, where NULL equals NULL. */
export function sameValues(columns: readonly string[], left: string, right: string, quote = identifier): string {
  return columns
    .map(quote)
    .map((column) => `${left}.${column} is not distinct from ${right}.${column}`)
    .join(' and ');
}
