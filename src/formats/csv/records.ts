import { checkRecordSize, MAX_COLUMNS, MAX_RECORD } from '../limits.js';
import { isShapedLike } from '../shared/table/cells.js';
import { countLineBreaks } from '../source-lines.js';
import { type Dialect, lineEnd, splitQuoted } from './fields.js';

export interface CsvRecord {
  readonly cells: readonly string[];
  readonly raw: string;
  /** Where it starts, in characters from the start of all the text. */
  readonly start: number;
  readonly line: number;
  /** Why its quotes cannot be trusted. */
  readonly malformed?: string;
}

const LINE_BREAK = /\r\n|\r|\n/;
const UNCLOSED = 'has a quote that is not closed';
const BROKEN = 'has a quote inside quotes that is not doubled';

/** Splits text into records, a piece at a time. A bad quote affects only its own line. */
export class RecordSplitter {
  #rest = '';
  #offset = 0;
  #afterReturn = false;
  /** How much text to gather before looking again for the end of a long record. */
  #awaited = 0;
  #previous?: readonly string[];

  /** `width` is the number of fields in a record, once that is known. The text starts on `line`. */
  constructor(
    private readonly dialect: Dialect,
    private readonly width?: number,
    private line = 1,
  ) {}

  /** Gives up to `most` of the records that are complete. Empty lines give none. */
  split(piece: string, isLast: boolean, most = Number.POSITIVE_INFINITY): CsvRecord[] {
    const text = this.#rest + piece;
    const records: CsvRecord[] = [];
    let at = 0;
    while (at < text.length && records.length < most && (isLast || text.length >= this.#awaited)) {
      if (text[at] === '\n' || text[at] === '\r') {
        if (text[at] === '\r' || !this.#afterReturn) this.line++;
        this.#afterReturn = text[at++] === '\r';
        continue;
      }
      const record = this.#recordAt(text, at, isLast);
      this.#awaited = record ? 0 : Math.min(2 * (text.length - at), MAX_RECORD + 1);
      if (!record) break;
      records.push(record);
      this.#afterReturn = false;
      at += record.raw.length;
    }
    this.#rest = text.slice(at);
    this.#offset += at;
    return records;
  }

  #recordAt(text: string, at: number, isLast: boolean): CsvRecord | undefined {
    const { delimiter, quote } = this.dialect;
    const start = this.#offset + at;
    const end = lineEnd(text, at);
    if (end - at > MAX_RECORD) checkRecordSize(end - at, `line ${this.line}`);
    if (end === text.length && !isLast) return undefined;
    const { line } = this;
    const first = text.slice(at, end);
    if (quote === '' || !first.includes(quote))
      return { cells: this.#remember(first.split(delimiter)), raw: first, start, line };

    const fields = splitQuoted(text, at, this.dialect, this.width ?? MAX_COLUMNS);
    const isTooLong = fields.end - at > MAX_RECORD;
    if (fields.end === text.length && !isLast && !isTooLong) return undefined;
    if (!fields.fault && fields.end === end) return { cells: this.#remember(fields.cells), raw: first, start, line };
    const raw = text.slice(at, fields.end);
    if (!fields.fault && !isTooLong && !this.#swallowsRecords(raw)) {
      this.line += countLineBreaks(raw);
      return { cells: fields.cells, raw, start, line };
    }
    const malformed = fields.fault === 'broken' && fields.end === end ? BROKEN : UNCLOSED;
    return { cells: this.#looseCells(first), raw: first, start, line, malformed };
  }

  #remember(cells: string[]): string[] {
    if (cells.length === this.width) this.#previous = cells;
    return cells;
  }

  /** Enough to tell which record a bad line was meant to be. */
  #looseCells(line: string): string[] {
    return line.split(this.dialect.delimiter).map((cell) => cell.replaceAll(this.dialect.quote, ''));
  }

  /** Two stray quotes make a valid value of all that lies between them, so the lines inside are looked at. */
  #swallowsRecords(raw: string): boolean {
    const { width } = this;
    if (width === undefined || width < 2) return false;
    const { delimiter, quote } = this.dialect;
    const lines = raw.split(LINE_BREAK);
    // A line on which one value ends and the next begins was quoted on purpose.
    const isSeam = (line: string, at: number): boolean =>
      at > 0 && at < lines.length - 1 && line.replaceAll(quote + quote, '').includes(quote + delimiter + quote);
    const [first = [], ...later] = lines.map((line, at) => (isSeam(line, at) ? [] : this.#looseCells(line)));
    const isWhole = first.length >= width;
    // The last line of an honest value ends with the rest of its record, so it counts only after a whole first line.
    return (isWhole ? later : later.slice(0, -1)).some((cells) => {
      if (cells.length !== width) return false;
      const isProse = cells.slice(1).some((cell) => cell.startsWith(' '));
      const byShape = [first, this.#previous ?? []].map((record) => isShapedLike(cells, record));
      return byShape.includes(true) || (!byShape.includes(false) && isWhole && !isProse && width + later.length > 3);
    });
  }
}
