import { isDeepStrictEqual } from 'node:util';
import { type Column, type Session, SqlError } from '../../core/session.js';
import { emptySql, subquery } from '../../core/sql.js';
import { findColumn } from '../../nodes/column-diff.js';
import type { ParquetFile } from '../../store/duckdb/parquet.js';
import type { Publication } from '../../store/duckdb/publication.js';
import type { ReleaseReader } from '../../store/duckdb/release.js';

export const SIDES = ['before', 'after'] as const;
export type SideName = (typeof SIDES)[number];
export type Both<T> = Readonly<Record<SideName, T>>;

export function both<T>(make: (side: SideName) => T): Both<T> {
  return { before: make('before'), after: make('after') };
}

/** One after the other, since a session runs one statement at a time. */
export async function bothInTurn<T>(make: (side: SideName) => Promise<T>): Promise<Both<T>> {
  return { before: await make('before'), after: await make('after') };
}

/** A table as one release has it. One that the release lacks has the other's columns, and no rows. */
export interface Side {
  /** As the queries give them. */
  readonly columns: readonly Column[];
  /** As the table was built. Parquet gives an enum back as text, for one. */
  readonly declared: readonly Column[];
  readonly allSql: string;
  /** Leaves out the files that both releases have. */
  readonly ownSql: string;
  /** Only those files, if there are any. */
  readonly sharedSql?: string;
}

/** One side's rows cannot be read. */
export class Unreadable extends Error {
  constructor(
    readonly side: SideName,
    override readonly cause: SqlError,
  ) {
    super(cause.message);
  }
}

// Bluebill and Spark both put a random part in the name of each file, so a path tells its content in any store.
const RANDOM_PART = /-[0-9a-f]{12}\b[^/]*$/;

function identityOf({ path, layout }: ParquetFile): string | undefined {
  return RANDOM_PART.test(path) ? `${path} ${layout}` : undefined;
}

function sharedFiles({ before, after }: Both<Publication | undefined>): Set<string | undefined> {
  if (!before || !after || 'sql' in before || 'sql' in after) return new Set();
  const had = new Set(before.files.map(identityOf));
  return new Set(after.files.map(identityOf).filter((file) => file !== undefined && had.has(file)));
}

/** Whether both releases must give the same rows, going by files and SQL alone. */
export function isSame(releases: Both<ReleaseReader>, name: string): boolean {
  const reached = new Set([name]);
  for (const each of reached) {
    const { before, after } = both((side) => releases[side].get(each));
    if (!before || !after) return false;
    if ('sql' in before || 'sql' in after) {
      if (!('sql' in before && 'sql' in after && before.sql === after.sql)) return false;
      for (const input of SIDES.flatMap((side) => releases[side].inputsOf(each))) reached.add(input);
    } else {
      const { size } = sharedFiles({ before, after });
      if (size !== before.files.length || size !== after.files.length) return false;
      if (!isDeepStrictEqual(before.columns, after.columns)) return false;
    }
  }
  return true;
}

export async function openSides(session: Session, releases: Both<ReleaseReader>, name: string): Promise<Both<Side>> {
  const publications = both((side) => releases[side].get(name));
  const shared = sharedFiles(publications);
  const reading = <T>(side: SideName, work: Promise<T>): Promise<T> =>
    work.catch((error) => {
      throw error instanceof SqlError ? new Unreadable(side, error) : error;
    });
  const queries = await bothInTurn((side) =>
    reading(side, publications[side] ? releases[side].bind(session, name) : Promise.resolve('')),
  );

  async function open(side: SideName): Promise<Side | undefined> {
    const publication = publications[side];
    if (!publication) return undefined;
    // A view is worked out once, so that its counts, sums and examples are of the same rows.
    const allSql = 'sql' in publication ? `from ${await session.stage(queries[side])}` : queries[side];
    const columns = await session.describe(allSql);
    if ('sql' in publication) return { columns, declared: columns, allSql, ownSql: allSql };
    // Contracts spell types in their own way.
    const built = publication.columns.length > 0 ? await session.describe(emptySql(publication.columns)) : [];
    const declared = columns.map((column) => findColumn(built, column.name) ?? column);
    if (shared.size === 0) return { columns, declared, allSql, ownSql: allSql };
    const filesSql = (isShared: boolean): string =>
      releases[side].filesSql(
        publication.files.filter((file) => shared.has(identityOf(file)) === isShared),
        columns,
      );
    return { columns, declared, allSql, ownSql: filesSql(false), sharedSql: filesSql(true) };
  }

  // In one transaction both views see the same time.
  const opened = await session.transaction(() => bothInTurn((side) => reading(side, open(side))));
  const { columns = [], declared = [] } = opened.before ?? opened.after ?? {};
  return both((side) => opened[side] ?? { columns, declared, allSql: emptySql(columns), ownSql: emptySql(columns) });
}

export function countRows(session: Session, sql: string): Promise<number> {
  return session.count(`select count(*) from ${subquery(sql)}`);
}
