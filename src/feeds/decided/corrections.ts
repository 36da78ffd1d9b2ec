import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import type { DecisionOf } from '../../store/decisions/decision.js';
import { type BronzeFile, bronzeName, type Located } from './rows.js';

/** A row of `ops.corrections`. */
export interface CorrectedCell {
  readonly delivery: number;
  readonly row: number;
  readonly column: string;
  readonly value: string;
  readonly isWhole: boolean;
  readonly decision: number;
}

/** What some corrections of one file come to. Of two that set a cell, the later stands. */
export function correctedCells(
  file: Omit<BronzeFile, 'sql'>,
  corrections: readonly (readonly [DecisionOf<'correct'>, Located])[],
): CorrectedCell[] {
  const names = new Map<string, string | undefined>();
  const cells = new Map<string, CorrectedCell>();
  const wholeRows = new Set(corrections.flatMap(([{ detail }, { row }]) => (detail.is_whole ? row : [])));
  for (const [{ id, delivery_id, detail }, located] of corrections.toSorted(([a], [b]) => a.id - b.id)) {
    for (const [written, value] of Object.entries(detail.set)) {
      if (!names.has(written)) names.set(written, bronzeName(file, written));
      const column = names.get(written);
      if (column === undefined) continue;
      // A value outside a record's list shows on each of its rows.
      for (const row of column.includes('[]') ? [located.row] : located.recordRows) {
        const cell = { delivery: delivery_id, row, column, value, isWhole: wholeRows.has(row), decision: id };
        cells.set(`${row} ${column}`, cell);
      }
    }
  }
  return [...cells.values()];
}

/** Corrected cells, ready for standard's SQL. */
export interface Corrections {
  /** A from-item with the columns of `ops.corrections`. */
  readonly table: string;
  readonly columns: readonly string[];
}

export const NO_CORRECTIONS: Corrections = { table: 'ops.corrections', columns: [] };

const CELL =
  '{"delivery": "bigint", "row": "bigint", "column": "varchar", "value": "varchar", "isWhole": "boolean", "decision": "bigint"}';

export async function stageCorrections(
  session: Session,
  feed: string,
  cells: readonly CorrectedCell[],
): Promise<Corrections> {
  if (cells.length === 0) return NO_CORRECTIONS;
  // One text is parsed many times faster than as many constants.
  const table = await session.stage(`
    select
      ${literal(feed)} as feed, cell.delivery as delivery_id, cell."row" as source_row, cell."column" as column_name,
      cell.value, cell.isWhole as is_whole, cell.decision as decision_id
    from (select unnest(from_json(${literal(JSON.stringify(cells))}, '[${CELL}]')) as cell)`);
  return { table, columns: columnsOf(cells) };
}

/** The same cells, each of them empty. */
export function emptied({ table, columns }: Corrections): Corrections {
  return { table: `(select * replace ('' as value) from ${table})`, columns };
}

export function columnsOf(cells: readonly CorrectedCell[]): string[] {
  return [...new Set(cells.map(({ column }) => column))];
}
