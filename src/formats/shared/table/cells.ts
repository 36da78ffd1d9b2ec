import { figureOf } from './figures.js';

/** A character that makes a cell not blank. Old exports pad with NUL and end with Ctrl-Z. */
const VISIBLE = /[^\s\p{Cc}]/u;

export function isFilled(cell: string | undefined): boolean {
  if (!cell) return false;
  const first = cell.charCodeAt(0);
  return (first > 32 && first < 127) || VISIBLE.test(cell);
}

export function filledCount(cells: readonly string[]): number {
  return cells.filter(isFilled).length;
}

/** How many cells there are up to the last one that is filled. */
export function span(cells: readonly string[]): number {
  return cells.findLastIndex(isFilled) + 1;
}

/** The commonest of some counts. The earlier one wins a tie. */
export function commonest(counts: readonly number[], weightOf = (_count: number): number => 1): number {
  const seen = new Map<number, number>();
  for (const count of counts) seen.set(count, (seen.get(count) ?? 0) + weightOf(count));
  const most = Math.max(...seen.values());
  return counts.find((count) => seen.get(count) === most) ?? 0;
}

export type Kind = 'blank' | 'date' | 'number' | 'code' | 'words';

const LONGEST_CODE = 40;
const DATE =
  /^(?:\d{1,4}[-./年] ?\d{1,2}[-./月] ?\d{1,4}|\d{1,2}\.?[-/ ]?\p{L}{3,9}\.?,?[-/ ]?\d{2,4}|\p{L}{3,9}\.? \d{1,2}\w{0,2},? \d{4}|(?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)(?:[\sT,.日][\d\s:.+\-TZAPMUC]*)?$/u;

/** Roughly what a cell holds. A `code` is one word with a digit in it, or digits and marks that are no number. */
export function kindOf(cell = ''): Kind {
  if (!isFilled(cell)) return 'blank';
  const text = cell.trim();
  if (text.length > LONGEST_CODE || !/\d/.test(text)) return 'words';
  if (DATE.test(text)) return 'date';
  if (figureOf(text)) return 'number';
  return /\s/.test(text) && /\p{L}/u.test(text) ? 'words' : 'code';
}

export function isTyped(kind?: Kind): boolean {
  return kind === 'date' || kind === 'number';
}

export function hasDigits(kind?: Kind): boolean {
  return isTyped(kind) || kind === 'code';
}

/** Whether `cells` has numbers, dates and codes where `record` has them. Undefined when `record` has none. */
export function isShapedLike(cells: readonly string[], record: readonly string[]): boolean | undefined {
  const own = record.flatMap((cell, index) => (hasDigits(kindOf(cell)) ? kindOf(cells[index]) : []));
  if (own.length === 0) return undefined;
  return own.some((kind) => kind !== 'blank') && !own.includes('words');
}

/** What the lines that a report draws are made of. */
export const RULE_MARKS = '=_+.|-';
const RULE = new RegExp(`^[\\s${RULE_MARKS}]*$`);

export function isRule(cells: readonly string[]): boolean {
  return cells.every((cell) => RULE.test(cell));
}
