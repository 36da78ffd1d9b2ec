import { checkRecordSize } from '../limits.js';
import { type Attributes, attribute, parseXml, type XmlHandler } from '../markup.js';
import type { Reading, ReadRequest } from '../reading.js';
import type { ReadingSettings } from '../settings.js';
import { isoText, numberFormat, paddedText } from '../shared/sheet/number-format.js';
import { readSheets } from '../shared/sheet/read.js';
import { SheetRow } from '../shared/sheet/row.js';
import { type SheetStream, sheetsIn, type Tab } from '../shared/sheet/single-stream.js';
import { statedEncoding, textPieces } from '../shared/text/encoding.js';

/** Excel's XML Spreadsheet 2003, which many systems save as .xls. */
export async function readSpreadsheetMl(request: ReadRequest): Promise<Reading> {
  async function* rows(): SheetStream {
    const handler = new WorkbookHandler(request.settings);
    for await (const _ of parseXml(textPieces(request, statedEncoding(request.path)), handler, 'it'))
      yield* handler.found.splice(0);
  }
  return readSheets(await sheetsIn(rows), request);
}

class WorkbookHandler implements XmlHandler {
  readonly found: [Tab, SheetRow[]][] = [];
  /** The patterns of the styles that pad a number with zeros. */
  readonly #padded = new Map<string | undefined, string>();
  #style?: string;
  #tab: Tab = { index: -1, name: '', hidden: false };
  #row: SheetRow;
  #rows = 0;
  #position = 0;
  #cell?: Attributes;
  #type?: string;
  #text = '';
  #isInText = false;
  #isInComment = false;

  constructor(private readonly settings: ReadingSettings) {
    this.#row = new SheetRow(0, settings);
  }

  open(element: string, attributes: Attributes): void {
    const number = (name: string): number => Number.parseInt(attribute(attributes, name) ?? '', 10) || 0;
    if (element === 'Comment') this.#isInComment = true;
    else if (element === 'Style') this.#style = attribute(attributes, 'ID');
    else if (element === 'NumberFormat') {
      const format = numberFormat(0, attribute(attributes, 'Format') ?? '');
      if (format.kind === 'padded') this.#padded.set(this.#style, format.pattern);
    } else if (element === 'Worksheet') {
      this.#tab = { index: this.#tab.index + 1, name: attribute(attributes, 'Name') ?? '', hidden: false };
      this.found.push([this.#tab, []]);
      this.#rows = 0;
    } else if (element === 'Row') {
      this.#row = new SheetRow(number('Index') || this.#rows + 1, this.settings);
      [this.#rows, this.#position] = [this.#row.number + number('Span'), 0];
    } else if (element === 'Cell') {
      this.#position = Math.max(this.#position, number('Index') - 1);
      [this.#cell, this.#type, this.#text] = [attributes, undefined, ''];
      if (number('MergeDown') > 0)
        this.#row.merges.push({ position: this.#position, last: this.#row.number + number('MergeDown') });
    } else if (['Data', 'Visible'].includes(element) && !this.#isInComment) {
      [this.#type, this.#text, this.#isInText] = [attribute(attributes, 'Type'), '', true];
    }
  }

  text(text: string): void {
    if (this.#isInText) this.#text += text;
    checkRecordSize(this.#text.length, 'a cell');
  }

  close(element: string): void {
    if (['Data', 'Visible'].includes(element)) this.#isInText = false;
    if (element === 'Comment') this.#isInComment = false;
    else if (element === 'Visible') this.#tab.hidden = this.#text.includes('Hidden');
    else if (element === 'Row' && this.#row.isRead) this.found.push([this.#tab, [this.#row]]);
    else if (element === 'Cell' && this.#cell) {
      this.#row.put(this.#position, this.#textOf(this.#cell));
      this.#position += 1 + Math.max(0, Number.parseInt(attribute(this.#cell, 'MergeAcross') ?? '', 10) || 0);
    }
  }

  #textOf(cell: Attributes): string {
    const [row, position, text, type] = [this.#row, this.#position, this.#text, this.#type];
    const isComputed = attribute(cell, 'Formula') !== undefined;
    if (type === 'Error') row.markError(position, text);
    if (isComputed && text === '' && type !== 'String') row.markUncalculated(position);
    if (type === 'Boolean') return String(text === '1');
    if (type === 'DateTime') return isoText(text).replace(/^1899-12-31 /, '');
    if (type !== 'Number' || text.trim() === '') return text;
    const number = row.numberAt(position, text, isComputed);
    const pattern = this.#padded.get(attribute(cell, 'StyleID'));
    return pattern && /^\d+$/.test(number) ? paddedText(number, pattern) : number;
  }
}
