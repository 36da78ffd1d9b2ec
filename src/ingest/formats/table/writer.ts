import { fold } from '../columns.js';
import type { Reading, ReadRequest } from '../reading.js';
import { ScratchTable } from '../scratch.js';
import { isFilled } from './cells.js';
import type { Table } from './header.js';
import { ColumnProfile } from './profile.js';
import { FOOT_ROWS, isNoteRow, isSubtotalRow, isTotalsRow, totalsEvidence } from './totals.js';

const TOTALS = 'is a totals row, not a record';
const TOTALS_OR_LINE =
  'could be a total, or a line of the document above. Set csv_options.totals_row to last, or to none with fill_down';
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
  readonly #hasLines: boolean;
  /** The last value of each column that is filled down. Such a column counts as filled, so that totals stand out. */
  readonly #above: Map<number, string>;
  #mayOmitHeaders: boolean;
  #records = 0;

  constructor(
    private readonly table: Table,
    { scratchDir, settings, hasLines = false }: ReadRequest,
  ) {
    const fillDown = settings.csv_options.fill_down?.map(fold) ?? [];
    this.#above = new Map(table.columns.flatMap((name, at) => (fillDown.includes(fold(name)) ? [[at, '']] : [])));
    this.#mayOmitHeaders = fillDown.length > 0;
    this.#hasLines = hasLines || this.#mayOmitHeaders;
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
    if (!above) return;
    this.#write(
      above,
      this.#totals === 'detect' && isSubtotalRow(above.values, this.#profiles)
        ? this.#labelled(above.values)
        : undefined,
    );
  }

  flush(): Promise<void> {
    return this.#scratch.flush();
  }

  finish(): Promise<Reading> {
    for (const [index, row] of this.#foot.entries()) {
      const isDeclared = this.#totals === 'last' && row === this.#foot.at(-1);
      this.#write(row, isDeclared ? TOTALS : this.#detectTotals(row, this.#foot.slice(index + 1)));
    }
    return this.#scratch.finish(this.table.columns);
  }

  #detectTotals({ values }: TableRow, below: readonly TableRow[]): string | undefined {
    const profiles = this.#profiles;
    if (this.#totals !== 'detect' || !isTotalsRow(values, profiles)) return undefined;
    const evidence = totalsEvidence(values, profiles);
    if (!this.#hasLines || evidence === 'label' || evidence === 'text') return this.#labelled(values);
    const isRecord = (row: TableRow): boolean =>
      !row.malformed && !this.#isNote(row) && !isTotalsRow(row.values, profiles);
    if (evidence === 'gaps' || below.some(isRecord)) return undefined;
    return this.#mayOmitHeaders || this.#records === 1 ? TOTALS_OR_LINE : TOTALS;
  }

  /** A line without header values may be for an item whose name starts with "Total". */
  #labelled(values: readonly string[]): string {
    const isDoubtful = this.#hasLines && this.#mayOmitHeaders && totalsEvidence(values, this.#profiles) === 'text';
    return isDoubtful ? TOTALS_OR_LINE : TOTALS;
  }

  #isNote({ values }: TableRow): boolean {
    // Among lines, a word alone further right is a line whose amount is unreadable.
    return (
      this.#totals !== 'none' && (!this.#hasLines || isFilled(values[0] ?? '')) && isNoteRow(values, this.#profiles)
    );
  }

  #write(row: TableRow, totals?: string): void {
    const malformed = row.malformed ?? totals ?? (this.#isNote(row) ? NOTE : undefined);
    if (malformed === undefined) {
      for (const at of this.#above.keys())
        if (isFilled(row.values[at] ?? '')) this.#above.set(at, row.values[at] ?? '');
      for (const [at, profile] of this.#profiles.entries()) profile.add(this.#above.get(at) ?? row.values[at]);
      this.#records++;
      this.#mayOmitHeaders ||= !isFilled(row.values[0] ?? '');
    }
    this.#scratch.add(malformed === row.malformed ? row : { ...row, malformed });
  }
}
