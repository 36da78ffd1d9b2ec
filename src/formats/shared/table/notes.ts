import { filledCount, hasDigits, isFilled, isTyped, kindOf } from './cells.js';
import { isSentence } from './labels.js';
import { NOTE, OTHER_HEADER, SECTION, TOTALS } from './reasons.js';
import { type Context, type Signs, saysSomething, type TableRow } from './signs.js';

/** Such as "12.50 CR". */
const UNREADABLE_AMOUNT = /^\D{0,6}\d[\d\s.,']*\D{0,6}$/;

export interface NoteContext extends Context {
  /** The columns of the contract's key, and those that are filled down. */
  readonly keys: readonly number[];
  readonly filledDown: readonly number[];
  readonly hasLines: boolean;
  /** How many totals the table's first rows have. */
  readonly totals: number;
}

/** Why an odd row without figures is no record. A record may lack its amount, so it takes more than that. */
export function noteReason(
  row: TableRow,
  signs: Signs,
  next: TableRow | undefined,
  context: NoteContext,
): string | undefined {
  const { shape, controls, hasLines } = context;
  const cells = row.raggedCells ?? row.values;
  const first = cells.findIndex(isFilled);
  // A rule of dashes.
  if (!cells.some((cell) => /[\p{L}\p{N}]/u.test(cell))) return NOTE;
  // Among lines, text further right is a line whose amount is unreadable.
  if (hasLines && !signs.label && first > 0 && shape.kinds[first] !== 'blank') return undefined;
  if (controls.some((at) => at !== signs.labelAt && at !== first && UNREADABLE_AMOUNT.test(cells[at] ?? '')))
    return undefined;

  const lacksMost = signs.gaps >= shape.manyGaps;
  const isHeading = cells.every((cell, at) => !isFilled(cell) || cell === next?.values[at]);
  if (isHeading && lacksMost && !hasLines && !row.raggedCells && shape.amounts.length > 0) return SECTION;
  if (signs.key === 'own' || (signs.date && !signs.isMisplaced && !signs.label)) return undefined;
  if (signs.label) return signs.texts === 0 && (signs.gaps > 1 || signs.isMisplaced) ? TOTALS : undefined;
  if (!signs.isMisplaced) return wordsReason(row, lacksMost, context);
  const misplaced = cells.filter(
    (cell, at) => saysSomething(cell) && kindOf(cell) === 'words' && hasDigits(shape.kinds[at]),
  );
  const isAlone = filledCount(cells) === 1 && /\S\s+\S/.test(cells[first] ?? '');
  const isAmongRecords = context.sums.records > 0 && next?.values.some((cell) => isTyped(kindOf(cell)));
  if (isAmongRecords && filledCount(cells) > 2 && (row.raggedCells || misplaced.length > 2)) return OTHER_HEADER;
  return lacksMost || isAlone || misplaced.length > 2 ? NOTE : undefined;
}

/** Words in a column of words may be a record that has nothing but its name. */
function wordsReason(row: TableRow, lacksMost: boolean, context: NoteContext): string | undefined {
  const { shape, keys, filledDown, totals } = context;
  const cells = row.raggedCells ?? row.values;
  const at = cells.findIndex(isFilled);
  const isProse = isSentence(cells[at] ?? '');
  const hasAmounts = shape.amounts.length > 0;
  if (shape.isEmpty && isProse && !row.raggedCells) return NOTE;
  if (keys.includes(at) && totals < 2) return undefined;
  if (!hasAmounts && shape.anchors.length === 0 && totals === 0) return undefined;
  if (filledCount(cells) > 1)
    return (row.raggedCells ? isProse && lacksMost : lacksMost && totals > 1) ? NOTE : undefined;
  if (shape.manyGaps === 1 && !row.raggedCells && totals < 2) return undefined;
  const namesSections = shape.kinds[at] === 'blank' || filledDown.includes(at);
  const reason = isProse && !namesSections ? NOTE : SECTION;
  if (row.raggedCells) return isProse || namesSections || totals > 0 || at > 0 ? reason : undefined;
  const lacksAll = hasAmounts && shape.gaps(cells) > 2;
  return lacksMost && (isProse || namesSections || totals > 0 || lacksAll) ? reason : undefined;
}
