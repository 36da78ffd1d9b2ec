import { checkColumnCount, checkRecordSize } from '../limits.js';
import { type Attributes, attribute, type XmlHandler } from '../markup.js';
import type { ReadingSettings } from '../settings.js';
import { isoText } from '../shared/sheet/number-format.js';
import { SheetRow } from '../shared/sheet/row.js';
import type { Tab } from '../shared/sheet/single-stream.js';

/** Comments and drawings, whose text and tables are not the cell's. */
export const ASIDES = new Set([
  'annotation',
  'frame',
  'custom-shape',
  'shapes',
  'g',
  'ruby-text',
  'dde-links',
  'tracked-changes',
]);
export const CELLS = new Set(['table-cell', 'covered-table-cell']);
const MARKS: Readonly<Record<string, string>> = { s: ' ', tab: '\t', 'line-break': '\n' };

interface Cell {
  readonly attributes: Attributes;
  readonly isCovered: boolean;
  text?: string;
  isInText: boolean;
}

/** Gathers the rows of an OpenDocument spreadsheet. */
export class ContentHandler implements XmlHandler {
  /** A row with the number of times that it stands there, or the start of a sheet. */
  readonly found: { tab: Tab; row?: SheetRow; times: number }[] = [];
  readonly #hiddenStyles = new Set<string | undefined>();
  #style?: string;
  #tab: Tab = { index: -1, name: '', hidden: false };
  #row?: SheetRow;
  #rows = 0;
  #times = 1;
  #position = 0;
  #cell?: Cell;
  #asideDepth = 0;

  constructor(private readonly settings: ReadingSettings) {}

  open(element: string, attributes: Attributes): boolean {
    const cell = this.#cell;
    if (this.#asideDepth > 0 || ASIDES.has(element)) return ++this.#asideDepth > 0;
    if (cell && (element === 'p' || element === 'h')) {
      cell.text = cell.text === undefined ? '' : `${cell.text}\n`;
      cell.isInText = true;
    } else if (cell && Object.hasOwn(MARKS, element)) {
      const times = count(attributes, 'c');
      checkRecordSize(times, 'a cell');
      this.text((MARKS[element] ?? '').repeat(times));
    } else if (CELLS.has(element)) this.#cell = { attributes, isCovered: element !== 'table-cell', isInText: false };
    else if (element === 'table-row') this.#startRow(attributes);
    else if (element === 'table') this.#startSheet(attributes);
    else if (element === 'style') this.#style = attribute(attributes, 'name');
    else if (element === 'table-properties' && attribute(attributes, 'display') === 'false')
      this.#hiddenStyles.add(this.#style);
    return false;
  }

  text(text: string): void {
    if (!this.#cell?.isInText || this.#asideDepth > 0) return;
    this.#cell.text += text;
    checkRecordSize(this.#cell.text?.length ?? 0, 'a cell');
  }

  close(element: string): void {
    const [row, cell] = [this.#row, this.#cell];
    if (this.#asideDepth > 0) this.#asideDepth--;
    else if (cell && (element === 'p' || element === 'h')) cell.isInText = false;
    else if (row && cell && CELLS.has(element)) {
      this.#cell = undefined;
      this.#place(row, cell);
    } else if (element === 'table-row' && row?.isRead) this.found.push({ tab: this.#tab, row, times: this.#times });
  }

  #startSheet(attributes: Attributes): void {
    const style = attribute(attributes, 'style-name');
    const hidden = style !== undefined && this.#hiddenStyles.has(style);
    this.#tab = { index: this.#tab.index + 1, name: attribute(attributes, 'name') ?? '', hidden };
    this.found.push({ tab: this.#tab, times: 0 });
    this.#rows = 0;
  }

  #startRow(attributes: Attributes): void {
    const last = this.#rows + count(attributes, 'number-rows-repeated');
    // `skip_rows` may end among equal rows.
    const first = Math.min(last, Math.max(this.#rows, this.settings.csv_options.skip_rows ?? 0) + 1);
    this.#row = new SheetRow(first, this.settings);
    [this.#rows, this.#times, this.#position] = [last, last - first + 1, 0];
  }

  #place(row: SheetRow, cell: Cell): void {
    const first = this.#position;
    this.#position += count(cell.attributes, 'number-columns-repeated');
    const isEmpty = !cell.text && !Object.keys(cell.attributes).some((name) => /value$|formula$/.test(name));
    // What a merged cell covers is not shown.
    if (isEmpty || cell.isCovered) return;
    checkColumnCount(this.#position);
    for (let position = first; position < this.#position; position++) row.put(position, textOf(cell, row, position));
    const rows = count(cell.attributes, 'number-rows-spanned');
    if (rows > 1) row.merges.push({ position: first, last: row.number + rows - 1 });
  }
}

function textOf({ attributes, text = '' }: Cell, row: SheetRow, position: number): string {
  const stored = (kind: string): string | undefined => attribute(attributes, `${kind}value`);
  const isComputed = attribute(attributes, 'formula') !== undefined;
  const type = attributes['office:value-type'] ?? attribute(attributes, 'value-type');
  if (attributes['calcext:value-type'] === 'error' || (isComputed && /^(#[A-Z]+[/!?]|Err:\d+$)/.test(text))) {
    row.markError(position, text);
    return text;
  }
  if (type === 'date') return isoText(stored('date-') ?? text);
  if (type === 'time') return clockText(stored('time-') ?? '') ?? text;
  if (type === 'boolean') return stored('boolean-') ?? text;
  const number = type === 'string' ? undefined : stored('');
  if (number === undefined) {
    if (isComputed && text === '' && type !== 'string' && !('calcext:value-type' in attributes))
      row.markUncalculated(position);
    return stored('string-') || text;
  }
  // An id keeps the zeros that its format shows.
  const isPadded =
    /^0\d[\d -]*$/.test(text) && /^\d+$/.test(number) && Number(text.replace(/\D/g, '')) === Number(number);
  return isPadded ? text : row.numberAt(position, number, isComputed);
}

/** PT10H30M00S is 10:30:00. */
function clockText(duration: string): string | undefined {
  const [, sign = '', ...parts] = /^(-?)PT(\d+)H(\d+)M(\d+(?:\.\d+)?)S$/.exec(duration) ?? [];
  const padded = parts.map((part) => part.replace(/^\d(?!\d)/, '0$&'));
  return parts.length > 0 ? sign + padded.join(':') : undefined;
}

export function count(attributes: Attributes, name: string): number {
  return Math.max(1, Number.parseInt(attribute(attributes, name) ?? '', 10) || 1);
}
