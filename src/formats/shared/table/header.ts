import { knownNames, looseFold, nameColumns, withCopiesNumbered } from '../../columns.js';
import { MAX_TITLE_ROWS } from '../../limits.js';
import { type ExpectedColumns, type ReadRequest, Refusal } from '../../reading.js';
import type { ReadingSettings } from '../../settings.js';
import { commonest, filledCount, isFilled, span } from './cells.js';
import { hasDecimals } from './figures.js';
import { isRecordLike, looksLikeRecord, type Sample, type TableStart, tableStart } from './titles.js';

/** Rows that are looked at to find the header and the width of the table. */
export const SAMPLE_ROWS = MAX_TITLE_ROWS + 100;

const CHECK_SETTINGS = 'Check format, and delimiter and header under csv_options.';
const NO_HEADER =
  'its first row looks like a record, not a header. Set csv_options.header to false, or if it is the header, skip_rows to the number of lines above it';

export interface Header {
  /** Its place in the sample, or -1 when the file has none. */
  readonly index: number;
  readonly cells: readonly string[];
  /** How many of the expected names it has. */
  readonly matches: number;
  /** Whether those names are enough to be sure of it. */
  readonly recognised: boolean;
  /** It has names, with numbers or dates below them. */
  readonly isNamed?: boolean;
}

export interface Table {
  readonly columns: readonly string[];
  /** Where each column lies in a record. Columns with no name and no values are left out. */
  readonly positions: readonly number[];
  readonly header?: readonly string[];
  /** How many fields a record usually has. */
  readonly fields: number;
  /** Whether the sample leaves the last column empty anywhere. */
  readonly lastIsOptional: boolean;
}

/** The first row that has the contract's columns, else the first that is not a title. */
export function findHeader(sample: Sample, expected: ExpectedColumns, settings: ReadingSettings): Header {
  const { header, columns, skip_rows } = settings.csv_options;
  const known = knownNames(expected, looseFold);
  const required = expected.required.map((name) => known.get(looseFold(name)));
  const judge = (cells: readonly string[], index: number): Header => {
    const names = new Set(withCopiesNumbered(cells, expected).map((name) => known.get(looseFold(name))));
    names.delete(undefined);
    const recognised = required.length > 0 ? required.every((name) => names.has(name)) : names.size > 1;
    return { index, cells, matches: names.size, recognised };
  };
  if (!header) {
    const lengths = sample.map((cells) => cells.length);
    // Titles may outnumber the records, but hold less.
    const width = commonest(lengths, (length) => (length > 1 ? length : 0.1));
    const header = judge(columns ?? Array.from({ length: width }, (_, index) => `column${index + 1}`), -1);
    return { ...header, recognised: header.recognised && header.cells.length === width };
  }
  if (skip_rows !== undefined) return judge(sample[0] ?? [], 0);

  let start: TableStart | undefined;
  const judged: Header[] = [];
  for (const [index, cells] of sample.slice(0, MAX_TITLE_ROWS + 1).entries()) {
    const row = judge(cells, index);
    // One name alone may be a word of the title.
    if (row.recognised && row.matches === 1) start ??= tableStart(sample);
    if (row.recognised && (row.matches > 1 || index >= (start?.index ?? 0))) return row;
    judged.push(row);
  }
  start ??= tableStart(sample);
  const fallback = { ...(judged[start.index] ?? judge([], 0)), isNamed: start.isNamed };
  if (required.length === 0) return fallback;
  return judged.reduce((best, row) => (row.matches > best.matches ? row : best), fallback);
}

/** Thrown for a table whose first row is a record. */
export class NoHeader extends Refusal {
  constructor() {
    super(`${NO_HEADER}.`);
  }
}

/** Names the columns. Refuses a table that lacks a required one or its header, or whose header has records above it. */
export function layOut(sample: Sample, { index, cells, matches }: Header, request: ReadRequest): Table {
  const { expected, settings, isFromEarlierRelease } = request;
  const body = sample.slice(index + 1);
  const fields = Math.max(span(cells), commonest([cells, ...body].map((row) => row.length)));
  const regular = body.filter((row) => row.length === fields);
  const shorter = Math.min(fields, commonest(body.map((row) => row.length)));
  const usual = body.filter((row) => row.length >= shorter && row.length <= fields);
  const positions = [...cells.keys()].filter((at) => isFilled(cells[at]) || usual.some((row) => isFilled(row[at])));
  const isUnknown = matches === 0 && index >= 0;
  if (isUnknown && settings.csv_options.skip_rows === undefined && looksLikeRecord(sample, index)) {
    if (!isFromEarlierRelease) throw new NoHeader();
    request.warn?.(NO_HEADER);
  }
  const figuresAbove = sample
    .slice(0, Math.max(0, index))
    .filter((row) => filledCount(row) > 2 && row.some(hasDecimals));
  if (isUnknown && figuresAbove.length > 1)
    request.warn?.(
      `${figuresAbove.length} rows with figures lie above its header, and are not read. If they are the records, set csv_options.skip_rows`,
    );
  const names = positions.map((at) => (isFilled(cells[at]) && cells[at]) || `column${at + 1}`);
  const columns = nameColumns(names, expected, isUnknown ? CHECK_SETTINGS : undefined);
  const above = sample[index - 1];
  if (above && body[0] && columns.length > 2 && isRecordLike(above, body[0])) {
    throw new Refusal(
      'the row above its header looks like a record. Move the header to the top, ' +
        'or set csv_options.skip_rows to the number of lines above it.',
    );
  }
  const lastIsOptional = regular.some((row) => !isFilled(row[positions.at(-1) ?? 0]));
  return { columns, positions, header: index < 0 ? undefined : cells, fields, lastIsOptional };
}
