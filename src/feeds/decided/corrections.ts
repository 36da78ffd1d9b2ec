import { literal } from '../../core/sql.js';
import type { DecisionOf } from '../../store/decisions/decision.js';
import { tuple } from '../../store/state/insert.js';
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

/** The cells as a from-item with the columns of `ops.corrections`. */
export function correctionsSql(feed: string, cells: readonly CorrectedCell[]): string {
  const rows = cells.map(({ delivery, row, column, value, isWhole, decision }) =>
    tuple([delivery, row, column, value, isWhole, decision]),
  );
  return `(
    select ${literal(feed)} as feed, *
    from (values ${rows.join(', ')}) as cells (delivery_id, source_row, column_name, value, is_whole, decision_id))`;
}

export function columnsOf(cells: readonly CorrectedCell[]): string[] {
  return [...new Set(cells.map(({ column }) => column))];
}
