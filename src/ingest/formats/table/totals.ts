import { isFilled, shapeOf } from './cells.js';
import { type ColumnProfile, figureOf } from './profile.js';

/** Rows at the end of a table that may be totals. */
export const FOOT_ROWS = 10;

/** How totals are labelled. Written so that DuckDB can run it too. */
export const TOTAL_WORDS =
  '(?:(?:grand|sub|net|report) ?-?)?total(?:s|t|e|es|en|i)?|totaal|totaux|(?:del|slut)?summ?[ae]?|suma|soma|somme|' +
  'gesamt(?:summe|betrag|ergebnis)?|insgesamt|zwischensumme|i ?alt|yhteensä|samtals|razem|celkem|összesen|toplam|' +
  'итого|всего|合計|合计|总计|합계';
const LABEL = new RegExp(`^[\\s*=-]*(?:${TOTAL_WORDS})(?![\\p{L}\\d])`, 'iu');
const BARE_LABEL = new RegExp(`${LABEL.source}\\s*(?:amount|general|général|sum|\\(.*\\))?[\\s:.*=-]*$`, 'iu');
const LONGEST_LABEL = 60;

/** How a row differs from the records above it. */
interface Signs {
  /** It has a word for total: `bare` when nothing follows that would make it a name. */
  label?: 'bare' | 'leading';
  /** The first column that records fill is empty here, or has a word where they have a number or a code. */
  keyless: boolean;
  /** Empty cells in columns that records fill. */
  gaps: number;
  /** Figures that equal their column's sum. */
  sums: number;
  /** Figures that are neither a sum nor the number of rows. */
  strays: number;
  /** Dates, names and other text. */
  others: number;
}

/** For the last rows of a table. No single sign decides: a customer may be called Total, and 1 + 2 is 3. */
export function isTotalsRow(cells: readonly string[], columns: readonly ColumnProfile[]): boolean {
  return addsUp(signsOf(cells, columns));
}

/** What speaks for a row that looks like totals: a word for total, a text that starts with one, a sum, or only gaps. */
export function totalsEvidence(
  cells: readonly string[],
  columns: readonly ColumnProfile[],
): 'label' | 'text' | 'sum' | 'gaps' {
  const { label, sums, strays, others } = signsOf(cells, columns);
  if (label) return label === 'bare' || sums > 0 || isLabel(cells[0] ?? '') ? 'label' : 'text';
  return sums > 0 && strays + others === 0 ? 'sum' : 'gaps';
}

/** As `isTotalsRow`, when `columns` has seen only the first rows and so any figure may be the sum. */
export function mayBeTotalsRow(cells: readonly string[], columns: readonly ColumnProfile[]): boolean {
  const signs = signsOf(cells, columns);
  return addsUp(signs) || addsUp({ ...signs, sums: Math.min(1, signs.sums + signs.strays), strays: 0 });
}

/** For rows further up, which have to say what they are. */
export function isSubtotalRow(cells: readonly string[], columns: readonly ColumnProfile[]): boolean {
  if (cells.every(isFilled) || !cells.some(isLabel)) return false;
  const { keyless, gaps, others } = signsOf(cells, columns);
  return keyless && gaps > 0 && others === 0;
}

/** Words alone, where records have a number or a code: a spreadsheet pads "End of report" to the table's width. */
export function isNoteRow(cells: readonly string[], columns: readonly ColumnProfile[]): boolean {
  const at = cells.findIndex(isFilled);
  if (at !== cells.findLastIndex(isFilled) || !columns[at]?.holdsCodes || shapeOf(cells[at]) !== 'words') return false;
  return columns.filter((column) => column.isUsuallyFilled).length > 2;
}

function addsUp({ label, keyless, gaps, sums, strays, others }: Signs): boolean {
  if (keyless && label) return others === 0 ? gaps + sums > 0 : gaps > 0 && sums > 0;
  if (keyless) return sums > 0 ? gaps > 0 && others <= gaps && (others === 0 || gaps > 1) : others === 0 && gaps > 1;
  if (others > 0) return false;
  if (label === 'bare' && strays === 0 && (sums > 0 || gaps > 1)) return true;
  return sums > 0 && strays === 0 && gaps >= sums && !label;
}

function isLabel(cell: string): boolean {
  return cell.length <= LONGEST_LABEL && LABEL.test(cell);
}

function signsOf(cells: readonly string[], columns: readonly ColumnProfile[]): Signs {
  const signs: Signs = { keyless: false, gaps: 0, sums: 0, strays: 0, others: 0 };
  const key = columns.find((column) => column.isUsuallyFilled);
  for (const [index, column] of columns.entries()) {
    const cell = cells[index] ?? '';
    if (!isFilled(cell)) {
      if (column.isUsuallyFilled) signs.gaps++;
      signs.keyless ||= column === key;
      continue;
    }
    const figure = figureOf(cell);
    if (figure) {
      if (column === key && column.continuesWith(figure)) signs.others++;
      else if (column.addsUpTo(figure)) signs.sums++;
      else if (!column.countsTo(figure)) signs.strays++;
    } else if (!signs.label && isLabel(cell)) {
      signs.label = BARE_LABEL.test(cell) ? 'bare' : 'leading';
      signs.keyless ||= column.holdsDigits && (column === key || signs.label === 'bare');
    } else {
      signs.others++;
      signs.keyless ||= column === key && column.holdsDigits && !/\d/.test(cell);
    }
  }
  return signs;
}
