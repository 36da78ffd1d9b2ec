import { sum } from '../../../core/collections.js';
import { MAX_TITLE_ROWS } from '../../limits.js';
import { commonest, filledCount, hasDigits, isFilled, isTyped, type Kind, kindOf, span } from './cells.js';
import { hasDecimals } from './figures.js';
import { RecordShape } from './shape.js';

// Where a table starts, when no contract names its columns.

/** The first rows of a file or a sheet, without the blank ones. */
export type Sample = readonly (readonly string[])[];

export interface TableStart {
  readonly index: number;
  /** That row has names, with numbers or dates below them. */
  readonly isNamed: boolean;
}

const YEAR = /^\s*(?:19|20)\d\d\s*$/;

export function tableStart(sample: Sample): TableStart {
  const kinds = sample.map((cells) => cells.map((cell) => kindOf(cell)));
  const records = [...sample.keys()].filter((index) => kinds[index]?.some(isTyped));
  const recordsIn = (from: number, to = sample.length): Sample =>
    records.flatMap((index) => (index > from && index < to ? [sample[index] ?? []] : []));
  const headers = [...sample.slice(0, MAX_TITLE_ROWS + 1).entries()].filter(([index, cells]) => {
    const first = isNames(cells, kinds[index] ?? []) && recordsIn(index).find((row) => cellsNamed(cells, row) > 0);
    return first && !recordsIn(-1, index).some((above) => isRecordLike(above, first));
  });
  let best = { index: -1, score: 0 };
  for (const [index, cells] of headers) {
    // A summary above the table ends where that begins.
    const [end] =
      headers.find(
        ([other, names]) => recordsIn(index, other).length > 0 && isOtherHeader(names, cells, sample[other + 1]),
      ) ?? [];
    const score = sum(recordsIn(index, end).map((row) => cellsNamed(cells, row)));
    if (score > best.score) best = { index, score };
  }
  return best.index >= 0 ? { index: best.index, isNamed: true } : { index: firstBelowTitles(sample), isNamed: false };
}

/** A record may be all words too. A second header is of another width, and names each value of the row below it. */
function isOtherHeader(names: readonly string[], above: readonly string[], next: readonly string[] = []): boolean {
  const namesAll = next.every((cell, at) => !isFilled(cell) || isFilled(names[at]));
  return (
    span(names) !== span(above) && filledCount(names) > 2 && namesAll && next.some((cell) => isTyped(kindOf(cell)))
  );
}

function isNames(cells: readonly string[], kinds: readonly Kind[]): boolean {
  return filledCount(cells) > 1 && kinds.includes('words') && !kinds.some(isTyped);
}

/** How many of a row's values a header would name. Those of a row of the header's own width count twice. */
function cellsNamed(header: readonly string[], row: readonly string[]): number {
  const named = row.filter((cell, at) => isFilled(cell) && isFilled(header[at])).length;
  if (named * 2 <= filledCount(row)) return 0;
  const fits = span(row) <= header.length && (row.length === header.length || row.length === span(header));
  return fits ? 2 * named : named;
}

function firstBelowTitles(sample: Sample): number {
  // However many notes there are, they do not say how wide the table is.
  const wide = sample.slice(sample.findIndex((cells) => filledCount(cells) > 1));
  const rows = wide.length > 1 && commonest(wide.map(filledCount)) > 1 ? wide : sample;
  const width = commonest(rows.map(span).reverse());
  const filled = commonest(rows.map(filledCount).reverse());
  const isTitle = (cells: readonly string[]): boolean =>
    span(cells) < width || (filledCount(cells) * 3 <= filled * 2 && filledCount(cells) < filled - 1);
  const first = sample.slice(0, MAX_TITLE_ROWS + 1).findIndex((cells) => !isTitle(cells));
  if (first <= 0) return 0;
  const [above = [], own = []] = [sample[first - 1], sample[first]];
  // Then the row above is a header that leaves some columns unnamed.
  const isBelowHeader = own.some((cell) => isTyped(kindOf(cell))) && filledCount(above) > 1;
  return isBelowHeader && !looksLikeRecord(sample, first - 1) && above.length >= span(own) - 1 ? first - 1 : first;
}

/** Whether the row that would be the header has the numbers, dates or ids that the rows below it have. */
export function looksLikeRecord(sample: Sample, index: number): boolean {
  const [cells = [], ...below] = sample.slice(index);
  const own = cells.map((cell) => kindOf(cell));
  if (below.length === 0) return cells.some(hasDecimals) || (own.includes('date') && own.includes('number'));
  if (!own.some(isTyped)) return continuesBelow(cells, below);
  if (namesPeriods(cells, below)) return false;
  const { kinds } = RecordShape.of(below, cells.length);
  const agree = own.filter((kind, at) => isTyped(kind) && (kind === kinds[at] || kinds[at] === 'blank')).length;
  const differ = own.filter((kind, at) => kind !== 'blank' && isTyped(kinds[at]) && kind !== kinds[at]).length;
  const hasValue = own.some((kind, at) => hasDigits(kind) && kinds[at] === 'date') || cells.some(hasDecimals);
  return differ === 0 ? agree > 0 : hasValue && agree >= differ;
}

/** In a table of text, a record has an id or an e-mail address like those below it. */
function continuesBelow(cells: readonly string[], below: Sample): boolean {
  const form = (cell = ''): string => (/\S@\S+\.\S/.test(cell) ? '@' : cell.trim().replace(/\d/g, '0'));
  return cells.some((cell, at) => /@|00/.test(form(cell)) && below.every((row) => form(row[at]) === form(cell)));
}

/** Columns may be named 2024 and 2025, or 1 to 12. */
function namesPeriods(cells: readonly string[], below: Sample): boolean {
  const places = [...cells.keys()].filter((at) => isTyped(kindOf(cells[at])));
  const areYears = places.every((at) => YEAR.test(cells[at] ?? '') && !below.every((row) => YEAR.test(row[at] ?? '')));
  const counts = places.every((at, index) => Number(cells[at]) - index === Number(cells[places[0] ?? 0]));
  return areYears || (places.length > 2 && counts && !cells.some(hasDecimals));
}

export function isRecordLike(cells: readonly string[], record: readonly string[]): boolean {
  const kinds = record.map((cell) => kindOf(cell));
  return kinds.some(isTyped) && span(cells) === span(record) && kinds.every((kind, at) => kind === kindOf(cells[at]));
}
