import { fold } from '../columns.js';
import type { Reading, ReadRequest } from '../reading.js';
import { ScratchTable } from '../scratch.js';
import { isFilled } from './cells.js';
import type { Table } from './header.js';
import { ColumnProfile } from './profile.js';
import { FOOT_ROWS, isNoteRow, isSubtotalRow, isTotalsRow } from './totals.js';

const TOTALS = 'is a totals row, not a record';
const NOTE = 'is a note, not a record';

export interface TableRow {
  readonly values: readonly string[];
  readonly malformed?: string;
  readonly raw: string;
  readonly line: number;
}

/** Takes the rows below a header, of a CSV file or a sheet. Passes over repeated headers and marks totals. */
export class TableWriter {
  /** Where each column lies. A repeated header may change the order. */
  positions: readonly number[];
  readonly #scratch: ScratchTable;
  readonly #profiles: readonly ColumnProfile[];
  readonly #names: readonly string[];
  readonly #isName: ReadonlySet<string>;
  readonly #totals: 'detect' | 'last' | 'none';
  readonly #foot: TableRow[] = [];

  constructor(
    private readonly table: Table,
    { scratchDir, settings }: ReadRequest,
  ) {
    this.positions = table.positions;
    this.#scratch = new ScratchTable(scratchDir);
    this.#profiles = table.columns.map(() => new ColumnProfile());
    this.#names = table.positions.map((at) => fold(table.header?.[at] ?? ''));
    this.#isName = new Set(this.#names.filter(Boolean));
    this.#totals = settings.csv_options.totals_row;
  }

  /** False for a blank row, and for a repeated header, whose order of columns holds from here on. */
  isRecord(cells: readonly string[]): boolean {
    if (!cells.some(isFilled)) return false;
    if (!cells.every((cell) => !isFilled(cell) || this.#isName.has(fold(cell)))) return true;
    const names = cells.map(fold);
    if (![...this.#isName].every((name) => names.includes(name))) return true;
    this.positions = this.table.positions.map((at, column) => {
      const name = this.#names[column] ?? '';
      return name === '' || names[at] === name ? at : names.indexOf(name);
    });
    return false;
  }

  valuesOf(cells: readonly string[]): string[] {
    return this.positions.map((at) => cells[at] ?? '');
  }

  add(row: TableRow): void {
    this.#foot.push(row);
    const above = this.#foot.length > FOOT_ROWS ? this.#foot.shift() : undefined;
    if (above) this.#write(above, this.#totals === 'detect' && isSubtotalRow(above.values, this.#profiles));
  }

  flush(): Promise<void> {
    return this.#scratch.flush();
  }

  finish(): Promise<Reading> {
    for (const row of this.#foot) {
      const isDeclared = this.#totals === 'last' && row === this.#foot.at(-1);
      this.#write(row, isDeclared || (this.#totals === 'detect' && isTotalsRow(row.values, this.#profiles)));
    }
    return this.#scratch.finish(this.table.columns);
  }

  #write(row: TableRow, isTotals: boolean): void {
    const isNote = this.#totals !== 'none' && isNoteRow(row.values, this.#profiles);
    const malformed = row.malformed ?? (isTotals ? TOTALS : isNote ? NOTE : undefined);
    if (malformed === undefined) for (const [at, profile] of this.#profiles.entries()) profile.add(row.values[at]);
    this.#scratch.add(malformed === row.malformed ? row : { ...row, malformed });
  }
}
