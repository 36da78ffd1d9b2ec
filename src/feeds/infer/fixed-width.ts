import { type Field, type Line, wordsOf } from '../../formats/fixed-width/alignment.js';
import { lineBatches } from '../../formats/fixed-width/read.js';
import { checkColumnCount } from '../../formats/limits.js';
import type { TextRequest } from '../../formats/reading.js';
import { Refusal } from '../../formats/reading.js';
import { commonest, isFilled, isTyped, kindOf } from '../../formats/shared/table/cells.js';
import { labelOf } from '../../formats/shared/table/labels.js';

const MOST_LINES = 5000;
const LEAST_PACKED_LENGTH = 20;
/** Room for a longer value in the last column of a later file. */
const SPARE_WIDTH = 200;
const NO_EDGES =
  'it is fixed-width text with no space between its columns. Write its source.yaml with format: fixed_width and fixed_width_options.columns.';

type Span = [from: number, to: number];

/** The columns of a text whose values line up, from the spaces between them. Undefined if they do not. */
export async function fixedWidthColumns(request: TextRequest, isCertain: boolean): Promise<Field[] | undefined> {
  const lines: Line[] = [];
  for await (const batch of lineBatches(request)) if (lines.push(...batch) >= MOST_LINES) break;
  const records = recordsAmong(lines);
  if (!isCertain && [lines, records].some(isDelimited)) return undefined;
  const spans = spansOf(records);
  const hasGutter = spans.some(
    ([from], at) => at > 0 && records.some((line) => textIn(line, from - 2, from + 1).startsWith('  ')),
  );
  const isAligned = hasGutter && spans.some(([from, to]) => records.every((line) => isValue(textIn(line, from, to))));
  if (spans.length > 1 && (isCertain || (isAligned && (records.length > 1 || lines.length > 1)))) {
    checkColumnCount(spans.length);
    return named(widened(spans, records), lines.slice(0, lines.indexOf(records[0] as Line)));
  }
  const length = lines[0]?.characters.length ?? 0;
  const isPacked =
    lines.length > 1 &&
    length >= LEAST_PACKED_LENGTH &&
    lines.every(({ text, characters }) => characters.length === length && !text.includes(','));
  if (isCertain || isPacked) throw new Refusal(NO_EDGES);
  return undefined;
}

function textIn({ characters }: Line, from: number, to: number): string {
  return [...characters.slice(Math.max(0, from), to)].join('');
}

function isValue(text: string): boolean {
  return !isFilled(text) || kindOf(text) !== 'words';
}

/** Titles, headings and totals need not keep to the columns. */
function recordsAmong(lines: readonly Line[]): Line[] {
  const hasFigure = (line: Line): boolean => line.text.split(/\s+/).some((word) => isTyped(kindOf(word)));
  const candidates = lines.filter(
    (line) => hasFigure(line) && wordsOf(line).length > 1 && !labelOf(wordsOf(line)[0] ?? ''),
  );
  const starts = candidates.map(({ text }) =>
    text
      .replace(/^ *(?=\d+ )/, '')
      .slice(0, 1)
      .replace(/\d/, '0')
      .replace(/\p{L}/u, 'a')
      .charCodeAt(0),
  );
  const usual = commonest(starts);
  const first = starts.indexOf(usual);
  // A full line may have no two spaces in a row.
  const length = commonest(candidates.map(({ characters }) => characters.length));
  const below = lines.slice(first < 0 ? 0 : lines.indexOf(candidates[first] as Line));
  const kept = new Set(candidates.filter((_, index) => starts[index] === usual));
  return below.filter(
    (line) => kept.has(line) || (line.characters.length === length && hasFigure(line) && wordsOf(line).length === 1),
  );
}

/** A comma in a number or before a space is no separator, unless a line has several. */
function isDelimited(lines: readonly Line[]): boolean {
  const isInAll = (pattern: RegExp): boolean =>
    lines.filter(({ text }) => pattern.test(text)).length > lines.length / 2;
  return isInAll(/[;\t|]/) || isInAll(/\D,\S|\S,[^\d\s-]|\s,|,\s{2}|"/) || isInAll(/, .*, /);
}

/** The stretches in which any record has text. */
function spansOf(records: readonly Line[]): Span[] {
  const length = Math.max(0, ...records.map(({ characters }) => characters.length));
  const all = (at: number, pattern: RegExp): boolean =>
    records.every(({ characters }) => pattern.test(characters[at] ?? ' '));
  const spans: Span[] = [];
  for (let at = 0; at < length; at++) {
    if (all(at, /\s/)) continue;
    const last = spans.at(-1);
    // An id may run straight into a name.
    const startsName =
      last &&
      at - last[0] > 2 &&
      [1, 2, 3].every((back) => all(at - back, /\d/)) &&
      all(at, /\p{L}/u) &&
      all(at + 1, /\p{L}/u);
    if (last && ((last[1] === at && !startsName) || (last[1] === at - 1 && isOneValue(records, last, at))))
      last[1] = at + 1;
    else spans.push([at, at + 1]);
  }
  return spans;
}

/** One space may lie within a number, a date or a name. */
function isOneValue(records: readonly Line[], [from, to]: Span, next: number): boolean {
  const pairs = records.map(
    (line) => [textIn(line, from, to), /^\S*/.exec(textIn(line, next, next + 40))?.[0] ?? ''] as const,
  );
  const isJoined = pairs.some(([before, after]) => /(^|\s)-?\d{1,3}$/.test(before) && /^\d{3}(\D|$)/.test(after));
  const isText = (side: 0 | 1): boolean => pairs.every((pair) => !isTyped(kindOf(pair[side])));
  return isJoined || (isText(0) && isText(1) && pairs.some(([before]) => kindOf(before) === 'words'));
}

/** The space before a number is its own, since it grows to the left. Other space belongs to the text before it. */
function widened(spans: readonly Span[], records: readonly Line[]): Span[] {
  const isFlushRight = ([from, to]: Span): boolean =>
    records.every(
      (line) =>
        !isFilled(textIn(line, from, to)) ||
        (kindOf(textIn(line, from, to)) === 'number' && isFilled(textIn(line, to - 2, to))),
    );
  const edges = spans.map((span, at) => {
    const before = spans[at - 1];
    if (!before) return 0;
    // A number before it may gain a trailing minus, and a text may be longer in another file.
    const room = isFlushRight(before) ? before[1] + 1 : Math.max(before[1], Math.ceil((before[1] + span[0]) / 2));
    return isFlushRight(span) ? Math.min(span[0], room) : span[0];
  });
  return spans.map((span, at) => [edges[at] ?? 0, edges[at + 1] ?? span[1] + (isFlushRight(span) ? 1 : SPARE_WIDTH)]);
}

/** A heading goes to the column that it overlaps most. */
function named(spans: readonly Span[], above: readonly Line[]): Field[] {
  const header = above.findLast(
    ({ text }) => /\p{L}/u.test(text) && text.trim().split(/\s+/).length >= Math.max(2, spans.length - 1),
  );
  const names = spans.map((): string[] => []);
  for (const { 0: word, index } of header?.text.matchAll(/\S+/g) ?? []) {
    const overlaps = spans.map(([from, to]) => Math.min(to, index + word.length) - Math.max(from, index));
    names[overlaps.indexOf(Math.max(...overlaps))]?.push(word);
  }
  const isHeader = names.filter((words) => words.length > 0).length >= Math.max(2, spans.length - 1);
  return spans.map(([from, to], at) => ({
    name: (isHeader && names[at]?.join(' ')) || `column${at + 1}`,
    start: from + 1,
    width: to - from,
  }));
}
