import { type Session, SqlError } from '../../core/session.js';
import { subquery } from '../../core/sql.js';
import { readDelivery } from '../read.js';
import type { ReadRequest } from '../reading.js';

/** A file's reading in a temporary table, with each row's number in `_source_row`. */
export interface Staged {
  readonly table: string;
  readonly columns: readonly string[];
  readonly rows: number;
}

/** Reads a file as a load does, and keeps its rows while `work` runs. */
export async function withStaged<Result>(
  request: ReadRequest,
  work: (staged: Staged) => Promise<Result>,
): Promise<Result> {
  const staged = await stage(request);
  try {
    return await work(staged);
  } finally {
    await drop(request.session, staged.table);
  }
}

async function stage(request: ReadRequest): Promise<Staged> {
  const { session } = request;
  const { sql, columns, isProvisional, provisionalRows } = await readDelivery(request);
  try {
    const table = await session.stage(`select *, row_number() over () as _source_row from ${subquery(sql)}`);
    const rows = await session.count(`select count(*) from ${table}`);
    if (!isProvisional || rows === (provisionalRows ?? rows)) return { table, columns, rows };
    await drop(session, table);
  } catch (error) {
    if (!isProvisional || !(error instanceof SqlError) || error.kind !== 'data') throw error;
  }
  return stage({ ...request, thorough: true });
}

export async function drop(session: Session, table: string): Promise<void> {
  await session.run(`drop table ${table}`);
}
