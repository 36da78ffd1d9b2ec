import { identifiers, literal, subquery } from '../../../core/sql.js';
import { fold } from '../../columns.js';
import type { Reading, ReadRequest } from '../../reading.js';
import { ScratchTable } from '../../scratch.js';
import { isFilled, kindOf } from './cells.js';
import { SAMPLE_ROWS, type Table } from './header.js';
import type { TableRow } from './signs.js';
import { Totals } from './totals.js';

/** How many rows are seen below the one that is judged. */
export const FOOT_ROWS = 10;

/** Takes the rows below a header, of a text file or a sheet. Passes over repeated headers, and marks totals and notes. */
export class TableWriter {
  /** Where each column lies. A repeated header may change the order. */
  positions: readonly number[];
  readonly #scratch: ScratchTable;
  readonly #names: readonly string[];
  readonly #isName: ReadonlySet<string>;
  readonly #waiting: TableRow[] = [];
  readonly #belowHeaders = new Set<TableRow>();
  #isBelowHeader = false;
  #totals?: Totals;

  constructor(
    private readonly table: Pick<Table, 'columns' | 'positions' | 'header'>,
    private readonly request: ReadRequest,
  ) {
    this.positions = table.positions;
    this.#scratch = new ScratchTable(request.scratchDir);
    this.#names = table.positions.map((at) => fold(table.header?.[at] ?? ''));
    this.#isName = new Set(this.#names.filter(Boolean));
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
    this.#isBelowHeader = true;
    return false;
  }

  valuesOf(cells: readonly string[]): string[] {
    return this.positions.map((at) => cells[at] ?? '');
  }

  add(row: TableRow): void {
    this.request.places?.row(row.line, this.positions);
    if (this.request.settings.csv_options.totals_row === 'none') {
      this.#scratch.add(row);
      return;
    }
    this.#waiting.push(row);
    if (this.#isBelowHeader) this.#belowHeaders.add(row);
    this.#isBelowHeader = false;
    if (!this.#totals && this.#waiting.length < SAMPLE_ROWS) return;
    this.#totals ??= this.#learn();
    while (this.#waiting.length > FOOT_ROWS) this.#writeNext(this.#totals, false);
  }

  flush(): Promise<void> {
    return this.#scratch.flush();
  }

  async finish(): Promise<Reading> {
    const { columns } = this.table;
    const totals = this.#totals ?? this.#learn();
    const declared = this.request.settings.csv_options.totals_row === 'last' ? this.#declared(totals) : undefined;
    while (this.#waiting.length > 0) this.#writeNext(totals, true, declared);
    const reading = await this.#scratch.finish(columns);
    const cases = totals.finish().map(([from, to]) => `when ${literal(from)} then ${to ? literal(to) : 'null'}`);
    if (cases.length === 0) return reading;
    const reason = `case _malformed ${cases.join(' ')} else _malformed end`;
    const marks = `${reason} as _malformed, if(${reason} is null, null, _raw_text) as _raw_text`;
    return { ...reading, sql: `select ${identifiers(columns)}, ${marks} from ${subquery(reading.sql)}` };
  }

  /** A column that is filled down counts as filled, so that totals stand out. */
  #learn(): Totals {
    const { columns } = this.table;
    const fillDown = this.request.settings.csv_options.fill_down?.map(fold) ?? [];
    const isFilledDown = columns.map((name) => fillDown.includes(fold(name)));
    const filled: (readonly string[])[] = [];
    for (const { values, malformed } of this.#waiting) {
      const above = filled.at(-1) ?? values;
      if (!malformed) filled.push(values.map((cell, at) => (isFilledDown[at] && !isFilled(cell) && above[at]) || cell));
    }
    return new Totals(columns, this.#waiting, filled, this.request);
  }

  /** The last row, or the total above the notes that a file ends with. */
  #declared(totals: Totals): TableRow | undefined {
    const last = this.#waiting.findLast(({ values }) => values.some((cell) => kindOf(cell) === 'number'));
    return last && totals.isOdd(last) ? last : this.#waiting.at(-1);
  }

  #writeNext(totals: Totals, isFoot: boolean, declared?: TableRow): void {
    const row = this.#waiting.shift() as TableRow;
    if (this.#belowHeaders.delete(row)) totals.startTable();
    const reason = row === declared ? totals.control(row) : totals.judge(row, this.#waiting, isFoot);
    this.#scratch.add(reason === undefined ? row : { ...row, malformed: reason });
  }
}
