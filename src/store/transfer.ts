import fs from 'node:fs';
import path from 'node:path';
import type { Session } from '../core/session.js';
import { identifier, literal, parquetFile, pathLiteral } from '../core/sql.js';
import { parquetSafeSql } from './duckdb/stored-types.js';

// Rows that leave or enter the engine as plain files. The statements are the engine's own, so they are kept together.

/** Without a header. NULL is nothing, and empty text is `""`. Gives the number of rows. */
export function writeCsv(session: Session, sql: string, file: string): Promise<number> {
  return session.run(`copy (\n${sql}\n) to ${literal(file)} (format csv, header false, force_quote *)`);
}

/** A query for a CSV file with a header, as text. Its columns are taken by position. */
export function csvSql(file: string, names: readonly string[]): string {
  const columns = names.map((name) => `${literal(name)}: 'varchar'`).join(', ');
  const dialect = `auto_detect = false, header = true, delim = ',', quote = '"', escape = '"', new_line = '\\n'`;
  return `select * from read_csv(${pathLiteral(file)}, columns = {${columns}}, ${dialect}, hive_partitioning = false)`;
}

export async function writeParquetFile(session: Session, sql: string, file: string): Promise<void> {
  await session.run(`copy (${parquetSafeSql(sql, await session.describe(sql))}) to ${literal(file)} (format parquet)`);
}

export function parquetSql(file: string): string {
  return `select * from ${parquetFile(file)}`;
}

/** Past its limit of open files, DuckDB starts a second file for a value. */
export const MOST_FILES_AT_ONCE = 64;

/** Writes one Parquet file for each value of an integer column, which is left out of them. */
export async function writeParquetBy(
  session: Session,
  sql: string,
  column: string,
  folder: string,
): Promise<{ rows: number; files: Map<number, string> }> {
  const safe = parquetSafeSql(sql, await session.describe(sql));
  const options = `format parquet, compression zstd, partition_by ${identifier(column)}`;
  const rows = await session.run(`copy (${safe}) to ${literal(folder)} (${options})`);
  const files = new Map<number, string>();
  for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) {
    const [only = '', ...others] = fs.readdirSync(path.join(folder, name));
    if (others.length > 0) throw new Error(`the engine split ${name} over several files`);
    files.set(Number(name.split('=')[1]), path.join(folder, name, only));
  }
  return { rows, files };
}
