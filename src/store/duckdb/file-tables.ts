import type { Column, Session } from '../../core/session.js';
import { literal, literals, relation, splitName } from '../../core/sql.js';
import { insertRows } from '../state/insert.js';
import { forgetChanges } from './change-log.js';
import { type ParquetFile, readParquetSql } from './parquet.js';
import { retire } from './retired-files.js';

// A table of the generated layers is a list of Parquet files in the state database, and a view over that list.
// Files never change, so publishing such a table copies nothing.

export interface StoredFile extends ParquetFile {
  /** The range of deliveries that its rows come from, in bronze and standard. */
  readonly first_delivery: number | null;
  readonly last_delivery: number | null;
}

export function filesOf(session: Session, table: string, where = 'true'): Promise<StoredFile[]> {
  return session.rows(`
    select path, layout, row_count as rows, first_delivery, last_delivery from ledger.parquet_files
    where table_name = ${literal(table)} and ${where} order by first_delivery, path`);
}

export async function pointViewAtFiles(
  session: Session,
  dataDir: string,
  table: string,
  columns: readonly Column[],
): Promise<void> {
  await session.run(
    `create or replace view ${relation(table)} as ${readParquetSql(dataDir, await filesOf(session, table), columns)}`,
  );
}

export function addFiles(session: Session, table: string, files: readonly StoredFile[]): Promise<void> {
  return insertRows(
    session,
    'ledger.parquet_files',
    files.map((file) => [table, file.path, file.layout, file.rows, file.first_delivery, file.last_delivery]),
  );
}

export async function removeFiles(session: Session, table: string, files: readonly ParquetFile[]): Promise<void> {
  if (files.length === 0) return;
  const paths = files.map((file) => file.path);
  await session.run(
    `delete from ledger.parquet_files where table_name = ${literal(table)} and path in (${literals(paths)})`,
  );
  await retire(session, paths);
}

/** Whether a name is that of a real table in the state database's database. */
export async function isRealTable(session: Session, name: string): Promise<boolean> {
  const [schema, table] = splitName(name.toLowerCase()).map(literal);
  const count = await session.count(`
    select count(*) from duckdb_tables()
    where database_name = current_database() and lower(schema_name) = ${schema} and lower(table_name) = ${table}`);
  return count > 0;
}

/** Removes a table or view, whatever its kind. */
export async function dropTable(session: Session, name: string): Promise<void> {
  await session.run(`
    drop ${(await isRealTable(session, name)) ? 'table' : 'view'} if exists ${relation(name)};
    delete from ledger.delta_tables where name = ${literal(name)}`);
  await removeFiles(session, name, await filesOf(session, name));
  await forgetChanges(session, name);
}
