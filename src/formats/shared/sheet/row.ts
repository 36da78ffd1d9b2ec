import { checkColumnCount, checkRecordSize } from '../../limits.js';
import { numberText } from '../../numbers.js';
import type { ReadingSettings } from '../../settings.js';
import { isFilled } from '../table/cells.js';
import { withoutNoise } from './number-format.js';

/** A spreadsheet keeps 15 digits of a number, and puts zeros for the rest. */
const ROUNDED = /^\d{15}0+$/;

/** Something that is wrong with a cell. `isOfId` when that matters only if the cell is an id. */
export interface Fault {
  readonly position: number;
  readonly problem: string;
  readonly isOfId?: boolean;
}

export class SheetRow {
  readonly cells: string[] = [];
  readonly faults: Fault[] = [];
  /** Cells that are shown as one with those below them, down to the row `last`. */
  readonly merges: { readonly position: number; readonly last: number }[] = [];
  /** How many columns it covers, in a table whose rows can be of the wrong length. */
  width?: number;
  size = 0;

  /** `number` is as the sheet shows it, from 1. */
  constructor(
    readonly number: number,
    private readonly settings: ReadingSettings,
  ) {}

  /** False for a blank row, and for one that `skip_rows` leaves out. */
  get isRead(): boolean {
    return this.number > (this.settings.csv_options.skip_rows ?? 0) && this.cells.some(isFilled);
  }

  put(position: number, text: string): void {
    if (text === '') return;
    checkColumnCount(position + 1);
    this.size += text.length;
    checkRecordSize(this.size, `row ${this.number}`);
    while (this.cells.length < position) this.cells.push('');
    this.cells[position] = text;
  }

  /** A stored number as text. */
  numberAt(position: number, stored: string, isComputed: boolean): string {
    const text = numberText(withoutNoise(stored.trim(), isComputed), this.settings);
    if (text.length > 15 && ROUNDED.test(text))
      this.faults.push({ position, problem: `${text}, an id that a spreadsheet rounded`, isOfId: true });
    return text;
  }

  markError(position: number, text: string): void {
    if (!this.settings.null_values.includes(text)) this.faults.push({ position, problem: `the error ${text}` });
  }

  markUncalculated(position: number): void {
    this.faults.push({ position, problem: 'a formula that was never calculated; open the workbook and save it' });
  }

  /** The same cells, in a row further down. */
  repeatedAt(number: number): SheetRow {
    return Object.assign(new SheetRow(number, this.settings), { cells: [...this.cells], faults: [...this.faults] });
  }
}

export interface Sheet {
  readonly name: string;
  readonly hidden: boolean;
  /** The rows that are read, a batch at a time. */
  rows(): AsyncIterable<readonly SheetRow[]>;
  /** A quicker way to the first of them. */
  firstRows?(): AsyncIterable<readonly SheetRow[]> | Iterable<readonly SheetRow[]>;
}
