import type { Column, Session } from '../../core/session.js';
import { relation } from '../../core/sql.js';
import { lakeFolder } from '../layout.js';
import { type ParquetFile, readParquetSql, writeParquet } from './parquet.js';

export interface PublishedFile extends ParquetFile {
  /** In a log, the version of the rows that it holds. */
  readonly stretch?: string;
}

interface Versioned {
  readonly version: string;
  /** That of the node whose rows these are, as it was when they were built. */
  readonly checksum?: string;
}

interface FilePublication extends Versioned {
  readonly files: readonly PublishedFile[];
  readonly columns: readonly Column[];
}

/** What readers see under one name: a query over other publications, or Parquet files. */
export type Publication = FilePublication | (Versioned & { readonly sql: string });

/** Copies the rows of a table or view into the lake. */
export async function exportRows(
  session: Session,
  dataDir: string,
  name: string,
  version: string,
  sql = `from ${relation(name)}`,
): Promise<Publication> {
  const columns = await session.describe(sql);
  const files = await writeParquet(session, dataDir, sql, { folder: () => lakeFolder(name), columns });
  return { version, files, columns };
}

export function publicationSql(dataDir: string, publication: Publication): string {
  if ('sql' in publication) return publication.sql;
  const { files, columns } = publication;
  return readParquetSql(dataDir, files, columns);
}

export function pathsOf(publication: Publication | undefined): string[] {
  return publication && 'files' in publication ? publication.files.map(({ path }) => path) : [];
}
