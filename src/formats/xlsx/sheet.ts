import { checkRecordSize } from '../limits.js';
import type { XmlHandler } from '../markup.js';
import { Refusal } from '../reading.js';
import type { ReadingSettings } from '../settings.js';
import type { Archive } from '../shared/sheet/archive.js';
import { dateText, paddedText } from '../shared/sheet/number-format.js';
import { SheetRow } from '../shared/sheet/row.js';
import { unescapeText, type Workbook } from './workbook.js';

interface Cell {
  readonly type: string;
  readonly style: number;
  stored: string;
  isComputed: boolean;
  hasValue: boolean;
}

/** The rows of a sheet that are not blank, a batch at a time. */
export async function* sheetRows(
  archive: Archive,
  workbook: Workbook,
  part: string,
  settings: ReadingSettings,
): AsyncIterable<SheetRow[]> {
  const handler = new SheetHandler(workbook, settings);
  for await (const _ of archive.parseInSteps(part, handler)) yield handler.rows.splice(0);
}

class SheetHandler implements XmlHandler {
  readonly rows: SheetRow[] = [];
  #row: SheetRow;
  #position = -1;
  #cell?: Cell;
  #inValue = false;
  #inPhonetics = false;

  constructor(
    private readonly workbook: Workbook,
    private readonly settings: ReadingSettings,
  ) {
    this.#row = new SheetRow(0, settings);
  }

  open(element: string, { r: reference, t: type = 'n', s: style = '0' }: Readonly<Record<string, string>>): void {
    if (element === 'row') {
      this.#row = new SheetRow(Number(reference ?? this.#row.number + 1), this.settings);
      this.#position = -1;
    } else if (element === 'c') {
      this.#position = reference ? columnPosition(reference) : this.#position + 1;
      this.#cell = { type, style: Number(style), stored: '', isComputed: false, hasValue: false };
    } else if (this.#cell) {
      this.#inPhonetics ||= element === 'rPh';
      this.#inValue = element === 'v' || (element === 't' && !this.#inPhonetics);
      this.#cell.isComputed ||= element === 'f';
      this.#cell.hasValue ||= this.#inValue;
    }
  }

  text(text: string): void {
    if (!this.#cell || !this.#inValue) return;
    this.#cell.stored += text;
    checkRecordSize(this.#cell.stored.length, 'a cell');
  }

  close(element: string): void {
    this.#inValue = false;
    if (element === 'rPh') this.#inPhonetics = false;
    else if (element === 'c' && this.#cell) {
      this.#place(this.#cell);
      this.#cell = undefined;
    } else if (element === 'row' && this.#row.isRead) this.rows.push(this.#row);
  }

  #place(cell: Cell): void {
    const text = this.#textOf(cell);
    if (cell.type === 'e') this.#row.markError(this.#position, text);
    if (cell.isComputed && text === '' && !(cell.type === 'str' && cell.hasValue))
      this.#row.markUncalculated(this.#position);
    this.#row.put(this.#position, text);
  }

  #textOf({ type, style, stored, isComputed }: Cell): string {
    if (stored === '') return '';
    if (type === 's') return this.workbook.strings[Number(stored)] ?? missingText(this.#row.number);
    if (type === 'b') return String(stored === '1' || stored === 'true');
    if (type === 'd') return stored.replace(/T00:00:00(\.0+)?$/, '');
    if (type !== 'n') return unescapeText(stored);
    const format = this.workbook.formats[style] ?? { kind: 'number' };
    const number = this.#row.numberAt(this.#position, stored, isComputed);
    if (format.kind === 'number') return number;
    if (format.kind === 'padded') return /^\d+$/.test(number) ? paddedText(number, format.pattern) : number;
    return dateText(Number(stored), format.kind, this.workbook.from1904) ?? number;
  }
}

function missingText(row: number): never {
  throw new Refusal(`it is damaged: row ${row} refers to a text that the workbook lacks. Save it again.`);
}

/** 0 for A7, 27 for AB7. */
export function columnPosition(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) > 64; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}
