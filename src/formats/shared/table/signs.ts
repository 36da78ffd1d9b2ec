import { hasDigits, isFilled, kindOf } from './cells.js';
import { figureOf } from './figures.js';
import { type Label, labelOf } from './labels.js';
import type { RecordShape } from './shape.js';
import type { RunningSums, Stated } from './sums.js';

export interface TableRow {
  readonly values: readonly string[];
  readonly malformed?: string;
  /** All its cells, if it is malformed only for having too few or too many. */
  readonly raggedCells?: readonly string[];
  readonly raw: string;
  readonly line: number;
}

/** How an odd row differs from a record. */
export interface Signs {
  label?: Label;
  /** Where the label is. */
  labelAt?: number;
  /** Words in a column of numbers, dates or codes. */
  isMisplaced: boolean;
  readonly figures: Stated[];
  /** Empty cells in columns that records fill. */
  readonly gaps: number;
  /** `repeated` is the value of the record above, which a subtotal may keep. */
  key?: 'own' | 'repeated';
  date?: 'own' | 'repeated';
  /** Other text that the record above does not have, and that is neither the label nor misplaced. */
  texts: number;
  readonly currency?: string;
}

export interface Context {
  readonly shape: RecordShape;
  readonly sums: RunningSums;
  /** The columns whose totals have to agree. */
  readonly controls: readonly number[];
}

const PERCENTAGE = /^[-+(]?[\d.,]+ ?%\)?$/;

/** False for an empty cell, and for what reports put in one, such as -- or N/A. */
export function saysSomething(cell: string): boolean {
  return /[\p{L}\p{N}]/u.test(cell) && !/^\s*n\/a\s*$/i.test(cell);
}

/** `isAligned` is false for a row with too few or too many fields. */
export function signsOf(cells: readonly string[], isAligned: boolean, context: Context): Signs {
  const { shape, sums, controls } = context;
  const gaps = shape.usual.filter(
    (at) => !saysSomething(cells[at] ?? '') && labelOf(cells[at] ?? '') === undefined,
  ).length;
  const currency = cells[shape.currency ?? -1]?.trim();
  const signs: Signs = { isMisplaced: false, figures: [], gaps, texts: 0, currency };
  const first = cells.findIndex(isFilled);
  for (const [at, cell] of cells.entries()) {
    const text = cell.trim();
    const hasLetters = saysSomething(text);
    const label = hasLetters || at === first ? labelOf(text) : undefined;
    if ((!label && !hasLetters) || (at === shape.currency && at !== shape.key && /^[A-Z]{3}$/.test(text) && !label))
      continue;
    const kind = kindOf(text);
    const isRepeated = text === sums.last[at]?.trim();
    const figure = kind === 'number' || controls.includes(at) ? figureOf(text) : undefined;
    const stated = figure && { at, text, figure, isControl: !isAligned || controls.includes(at) };
    const isMisplaced = kind === 'words' && hasDigits(shape.kinds[at]);
    if (label && !signs.label) Object.assign(signs, { label, labelAt: at, isMisplaced });
    else if (kind === 'date' && !figure) signs.date = isRepeated && signs.date !== 'own' ? 'repeated' : 'own';
    else if (at === shape.key && !isMisplaced && (hasDigits(shape.kinds[at]) || isRepeated)) {
      if (!isRepeated && stated && isSumOfKeys(stated, sums)) signs.figures.push(stated);
      else signs.key = isRepeated ? 'repeated' : 'own';
    } else if (stated && (shape.kinds[at] !== 'number' || stated.isControl || !isRepeated)) signs.figures.push(stated);
    else if (isMisplaced && at === first) signs.isMisplaced = true;
    else if (!isRepeated && label !== 'bare' && !PERCENTAGE.test(text)) signs.texts++;
  }
  return signs;
}

/** The first column may be one of whole amounts. But in 1, 2, 3 the last number is the next id, though it is the sum. */
function isSumOfKeys(stated: Stated, sums: RunningSums): boolean {
  const isNext = stated.figure[0] - 1 === figureOf(sums.last[stated.at] ?? '')?.[0];
  const { sums: found, records, isWhole } = sums.compare([stated]);
  return !isNext && found > 0 && records > 1 && isWhole;
}
