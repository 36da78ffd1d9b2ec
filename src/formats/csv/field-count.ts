import { commonest, hasDigits, isFilled, kindOf, span } from '../shared/table/cells.js';
import { hasDecimals } from '../shared/table/figures.js';
import type { Table } from '../shared/table/header.js';
import { RecordShape } from '../shared/table/shape.js';
import type { Layout } from './layout.js';

const LEAST_SHORT_SHARE = 0.25;
const SPLIT_AMOUNT = /^\D{0,2}(?:\d{1,3},\d{3}(?:\.\d+)?|\d+,\d\d)$/;

/** Finds the records whose values may lie in the wrong columns. */
export class FieldCountCheck {
  readonly #table: Table;
  readonly #width: number;
  #lastIsOptional: boolean;
  /** Set when the file leaves off the empty fields at the end of each row. */
  readonly #trimmed?: { readonly shape: RecordShape; readonly fields: number; readonly amounts: readonly number[] };

  /** `amounts` are the columns that the contract maps to numbers. */
  constructor(
    private readonly layout: Layout,
    amounts: readonly string[] = [],
  ) {
    const { table, sample, isCut } = layout;
    this.#table = table;
    this.#width = (table.positions.at(-1) ?? 0) + 1;
    this.#lastIsOptional = table.lastIsOptional;
    const rows = sample.flatMap(({ cells, malformed }) => (malformed || cells.length < 2 ? [] : [cells]));
    const short = rows.filter((cells) => cells.length < this.#width);
    const isUsual =
      short.length === rows.length ? rows.length > 1 || !isCut : short.length > 1 && !table.lastIsOptional;
    if (!isUsual || short.length === 0 || short.length < rows.length * LEAST_SHORT_SHARE) return;
    const shape = RecordShape.of(rows, this.#width);
    const mapped = table.positions.filter((_, column) => amounts.includes(table.columns[column] ?? ''));
    const fields = commonest(rows.map((cells) => cells.length));
    this.#trimmed = { shape, fields, amounts: [...shape.amounts, ...mapped] };
  }

  /** What is wrong with a record's number of fields, if anything. `values` are its cells under the table's columns. */
  check(cells: readonly string[], values: readonly string[]): string | undefined {
    const problem = this.#problem(cells, values);
    if (!problem) this.#lastIsOptional ||= !isFilled(values.at(-1));
    return problem;
  }

  #problem(cells: readonly string[], values: readonly string[]): string | undefined {
    const { positions, fields, header } = this.#table;
    const width = this.#width;
    if (this.#trimmed && this.#splitsAmount(cells))
      return 'has a field more than most rows, as if an amount were split at its comma';
    if (cells.length === fields && positions.length === fields) return undefined;
    const isShort = cells.length < width && !this.#leavesOffUnused(cells);
    // A spare empty field is harmless, unless it may be an empty last value that a stray separator pushed out.
    const mayBeShifted = cells.length > fields && this.#lastIsOptional && isFilled(values.at(-1));
    if (isShort || span(cells) > width || mayBeShifted) {
      const found = isShort || mayBeShifted ? cells.length : span(cells);
      return `has ${found} ${found === 1 ? 'field' : 'fields'}, but the ${header ? 'header' : 'table'} has ${mayBeShifted ? fields : width}`;
    }
    const isOutside = cells.filter(isFilled).length > values.filter(isFilled).length;
    return isOutside ? 'has a value in a column without a name' : undefined;
  }

  /** A row that was cut short lacks its amount, and one that lacks a field in the middle has values out of place. */
  #leavesOffUnused(cells: readonly string[]): boolean {
    if (!this.#trimmed || cells.length < 2) return false;
    const { shape, amounts } = this.#trimmed;
    const fits = (cell: string, at: number): boolean =>
      !isFilled(cell) ||
      (hasDigits(shape.kinds[at]) ? kindOf(cell) !== 'words' : shape.kinds[at] === 'blank' || !hasDecimals(cell));
    const hasAmount = amounts.length === 0 || amounts.some((at) => isFilled(cells[at]));
    return hasAmount && cells.every(fits) && !shape.anchors.some((at) => at >= cells.length);
  }

  /** Where rows differ in length, 1,250.00 without quotes would pass for two values. */
  #splitsAmount(cells: readonly string[]): boolean {
    if (!this.#trimmed || cells.length <= this.#trimmed.fields || this.layout.dialect.delimiter !== ',') return false;
    return this.#trimmed.amounts.some((at) => SPLIT_AMOUNT.test(`${cells[at]},${cells[at + 1]}`));
  }
}
