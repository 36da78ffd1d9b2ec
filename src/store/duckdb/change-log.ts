import type { Column, Session } from '../../core/session.js';
import { literal, subquery } from '../../core/sql.js';
import { insertRows } from '../state/insert.js';
import type { ChangeLog } from '../table-writer.js';
import { type ParquetFile, readParquetSql } from './parquet.js';
import { retire } from './retired-files.js';

// While a model follows a table, each commit to it names the files of the rows that came and of those that went.
// The first are the table's own new files, so only the second cost a write.

export interface Changes {
  readonly came: readonly ParquetFile[];
  readonly went: readonly ParquetFile[];
}

export function logChanges(session: Session, table: string, { step }: ChangeLog, changes: Changes): Promise<void> {
  const entries = (files: readonly ParquetFile[], sign: number): (string | number)[][] =>
    files.map((file) => [table, step, sign, file.path, file.layout, file.rows]);
  return insertRows(session, 'ledger.changes', [...entries(changes.came, 1), ...entries(changes.went, -1)]);
}

export async function forgetChanges(
  session: Session,
  table: string,
  upToStep = Number.MAX_SAFE_INTEGER,
): Promise<void> {
  const forgotten = await session.rows<{ path: string }>(
    `delete from ledger.changes where table_name = ${literal(table)} and step <= ${upToStep} returning path`,
  );
  await retire(
    session,
    forgotten.map(({ path }) => path),
  );
}

export async function changesSql(
  session: Session,
  dataDir: string,
  { name, columns = [] }: { name: string; columns?: readonly Column[] },
  afterStep: number,
): Promise<string> {
  const files = await session.rows<ParquetFile & { sign: number; step: number }>(`
    select path, layout, row_count as rows, sign, step from ledger.changes
    where table_name = ${literal(name)} and step > ${afterStep} order by step, path`);
  const rowsOf = (sign: number): string => {
    const own = files.filter((file) => file.sign === sign);
    return subquery(readParquetSql(dataDir, own, columns));
  };
  // A row that came in one step and went in a later one was never seen, and is no news.
  const mayCancel = files.some(({ sign, step }) => sign < 0 && step > afterStep + 1);
  return [1, -1]
    .map(
      (sign) =>
        `select *, ${sign} as _sign from ${mayCancel ? `(${rowsOf(sign)} except all ${rowsOf(-sign)})` : rowsOf(sign)}`,
    )
    .join('\nunion all\n');
}
