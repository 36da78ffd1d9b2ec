import type { Session } from '../../core/session.js';
import { literal, type Scalar } from '../../core/sql.js';

/** A value that is SQL already. */
export interface Expression {
  readonly sql: string;
}

export type Cell = Scalar | Expression;

const ROWS_PER_STATEMENT = 1000;

export function tuple(cells: readonly Cell[]): string {
  return `(${cells.map((cell) => (typeof cell === 'object' && cell !== null && 'sql' in cell ? cell.sql : literal(cell))).join(', ')})`;
}

/** Adds bookkeeping rows to a state database table, with the cells in the table's column order. */
export async function insertRows(session: Session, table: string, rows: readonly (readonly Cell[])[]): Promise<void> {
  for (let start = 0; start < rows.length; start += ROWS_PER_STATEMENT) {
    await session.run(
      `insert into ${table} values ${rows
        .slice(start, start + ROWS_PER_STATEMENT)
        .map(tuple)
        .join(', ')}`,
    );
  }
}
