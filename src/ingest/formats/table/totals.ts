import { fold } from '../columns.js';
import { type ReadRequest, refuseUnlessStored } from '../reading.js';
import { filledCount, isFilled, kindOf } from './cells.js';
import { figureOf } from './figures.js';
import { RecordShape } from './shape.js';
import { type Context, type Signs, signsOf } from './signs.js';
import { type Comparison, RunningSums, type Stated } from './sums.js';

// A reason that ends in "not a record" waits for nobody. So it is given only to a row that has no figures, states a
// balance, or agrees with the records.
const TOTALS = 'is a totals row, not a record';
const NOTE = 'is a note, not a record';
const SECTION = 'is a section line, not a record';
const BALANCE = 'is a balance, not a record';
const TOTALS_OR_LINE =
  'could be a total, or a line of the document above. Set csv_options.totals_row to last, or to none with fill_down';
const TOTALS_OR_RECORD = 'could be a total or a balance. If it is a record, set csv_options.totals_row to none';
/** Stands in for the reason of a total above the records, until they have been added up. */
export const TOTALS_ABOVE = 'is a totals row above the records';

export interface TableRow {
  readonly values: readonly string[];
  readonly malformed?: string;
  /** All its cells, if it is malformed only for having too few or too many. */
  readonly misfit?: readonly string[];
  readonly raw: string;
  readonly line: number;
}

/** What the first rows show of a table's odd rows. */
interface Habits {
  /** Totals with a label. */
  labelled: number;
  /** Rows of figures alone that are sums. */
  sums: number;
  /** Rows without a date or key whose figures are no sums. */
  lines: number;
}

/** Tells totals, balances and notes from records, and checks each total against the records that it is about. */
export class Totals {
  readonly #habits: Habits = { labelled: 0, sums: 0, lines: 0 };
  readonly #context: Context;
  readonly #hasLines: boolean;
  #omitsValues: boolean;
  #above?: readonly Stated[];
  #hasWarned = false;

  /** `first` are the table's first rows, and `filled` their values after `fill_down`. */
  constructor(
    private readonly columns: readonly string[],
    first: readonly TableRow[],
    filled: readonly (readonly string[])[],
    private readonly request: ReadRequest,
  ) {
    const shape = RecordShape.of(filled, columns.length);
    const all = [...columns.keys()];
    const mapped = all.filter((at) => request.expected.amounts?.includes(columns[at] ?? ''));
    const numbers = all.filter((at) => ['number', 'blank'].includes(shape.kinds[at] ?? ''));
    const controls = mapped.length > 0 ? mapped : numbers.filter((at) => !shape.anchors.includes(at));
    const summed = [...new Set([...numbers, ...controls.toSorted((a, b) => a - b)].reverse())].reverse();
    const context = (): Context => ({ shape, controls, sums: new RunningSums(summed, shape.key) });
    this.#survey(first, context());
    this.#context = context();
    const fillsDown = request.settings.csv_options.fill_down !== undefined;
    this.#omitsValues = fillsDown || (this.#habits.lines > 1 && this.#habits.lines >= this.#habits.sums);
    this.#hasLines = request.hasLines === true || fillsDown;
  }

  /** Why a row is no record, if it is none. `below` are the next rows, and `isFoot` says that no others follow. */
  judge(row: TableRow, below: readonly TableRow[], isFoot: boolean): string | undefined {
    const { sums } = this.#context;
    const reason = this.isOdd(row) ? this.#judgeOdd(row, below, isFoot) : undefined;
    if (reason) sums.startSection([NOTE, SECTION, BALANCE].includes(reason) ? 'heading' : 'total');
    else if (row.malformed === undefined) sums.add(row.values);
    return reason;
  }

  /** For the row that `totals_row: last` declares. It refuses the file if it differs from the records. */
  control(row: TableRow): string {
    const { shape, sums, controls } = this.#context;
    const stated = (row.misfit ?? row.values).flatMap((cell, at): Stated[] => {
      const figure = kindOf(cell) === 'date' && !controls.includes(at) ? undefined : figureOf(cell);
      const isControl = row.misfit ? !shape.anchors.includes(at) : controls.includes(at);
      return figure ? [{ at, text: cell.trim(), figure, isControl }] : [];
    });
    const comparison = sums.compare(stated, { isAligned: !row.misfit, isLast: true });
    if (!comparison.difference) return TOTALS;
    const differs = this.#difference(comparison, row);
    refuseUnlessStored(
      `its totals row, line ${row.line}, ${differs}. Have it sent again, or to load it with a warning, set csv_options.totals_row to detect.`,
      this.request,
    );
    return `${TOTALS}, and ${differs}`;
  }

  isOdd({ malformed, misfit, values }: TableRow): boolean {
    return malformed === undefined ? this.#context.shape.isOdd(values) : misfit !== undefined;
  }

  startTable(): void {
    this.#context.sums.startSection('header');
  }

  /** The reason for a total that came before the records, if there was one. Ask after the last row. */
  reasonAbove(): string | undefined {
    return this.#above && this.#checked(this.#context.sums.compare(this.#above, { isLast: true }));
  }

  #survey(rows: readonly TableRow[], context: Context): void {
    const habits = this.#habits;
    for (const { values } of rows.filter(({ malformed }) => malformed === undefined)) {
      const signs = context.shape.isOdd(values) ? signsOf(values, true, context) : undefined;
      const isBare = signs && signs.key !== 'own' && signs.date !== 'own' && signs.texts === 0;
      if (signs?.figures.length === 0) context.sums.startSection('heading');
      else if (isBare) {
        const { agrees, records } = context.sums.compare(signs.figures);
        if (signs.label) habits.labelled += Number(agrees && (records > 1 || signs.gaps > 0));
        else if (agrees) habits.sums += Number(records > 1);
        else habits.lines++;
        context.sums.startSection('total');
      } else {
        if (signs && !signs.key && !signs.date && !isFilled(values[context.shape.key ?? 0])) habits.lines++;
        context.sums.add(values);
      }
    }
  }

  get #hasSubtotals(): boolean {
    return this.#habits.labelled + this.#habits.sums > 1;
  }

  #judgeOdd(row: TableRow, below: readonly TableRow[], isFoot: boolean): string | undefined {
    const cells = row.misfit ?? row.values;
    const signs = signsOf(cells, !row.misfit, this.#context);
    if (signs.figures.length === 0) return this.#withoutFigures(row, signs, below[0]);
    if (signs.key === 'own') return undefined;
    if (signs.label === 'balance') {
      if (signs.date) return signs.gaps > 1 && !row.misfit ? TOTALS_OR_RECORD : undefined;
      return signs.texts === 0 && signs.gaps > 0 ? BALANCE : undefined;
    }
    const comparison = this.#context.sums.compare(signs.figures, { isAligned: !row.misfit });
    if (row.misfit) {
      const isTotal = signs.label ? signs.texts === 0 : signs.isMisplaced && comparison.agrees;
      return isTotal && !signs.date ? this.#checked(comparison, row) : undefined;
    }
    const isLast = isFoot && below.every((next) => next.malformed !== undefined || this.#saysWhatItIs(next));
    return signs.label ? this.#labelled(row, signs, comparison) : this.#unlabelled(row, signs, comparison, isLast);
  }

  #saysWhatItIs(row: TableRow): boolean {
    if (!this.isOdd(row)) return false;
    const { label, figures } = signsOf(row.values, true, this.#context);
    return label !== undefined || figures.length === 0;
  }

  #withoutFigures(row: TableRow, signs: Signs, next?: TableRow): string | undefined {
    const { shape } = this.#context;
    const cells = row.misfit ?? row.values;
    const at = cells.findIndex(isFilled);
    // A rule of dashes.
    if (!cells.some((cell) => /[\p{L}\p{N}]/u.test(cell))) return NOTE;
    // Among lines, text further right is a line whose amount is unreadable.
    if (this.#hasLines && !signs.label && !isFilled(cells[0]) && shape.kinds[at] !== 'blank') return undefined;
    if (cells.some((cell, column) => isFilled(cell) && column !== at && this.#isUnreadable(cell, column, signs)))
      return undefined;
    const isHeading = cells.every((cell, column) => !isFilled(cell) || cell === next?.values[column]);
    const lacksMost = signs.gaps >= shape.manyGaps;
    if (isHeading && lacksMost && !this.#hasLines && !row.misfit && shape.amounts.length > 0) return SECTION;
    if (signs.key === 'own' || (signs.date && !signs.isMisplaced && !signs.label)) return undefined;
    if (signs.label) return signs.texts === 0 && (signs.gaps > 1 || signs.isMisplaced) ? TOTALS : undefined;
    if (signs.isMisplaced) return row.misfit || shape.usual.length > 2 || signs.gaps > 0 ? NOTE : undefined;

    // Words in a column of words may be a record that has nothing but its name.
    const text = cells[at]?.trim() ?? '';
    if (this.request.expected.keys?.includes(this.columns[at] ?? '') && !this.#hasSubtotals) return undefined;
    const isProse = /:(\s|$)|^#|\S+ \S+ \S+ \S+/.test(text);
    const isSection =
      shape.kinds[at] === 'blank' || this.#fillsDown(at) || this.#habits.labelled + this.#habits.sums > 0;
    const reason = isProse && shape.kinds[at] !== 'blank' && !this.#fillsDown(at) ? NOTE : SECTION;
    if (row.misfit) return isProse || (isSection && filledCount(cells) === 1) ? reason : undefined;
    if (filledCount(cells) > 1) return lacksMost && this.#hasSubtotals ? reason : undefined;
    return lacksMost && (isProse || isSection || (signs.gaps > 2 && shape.amounts.length > 0)) ? reason : undefined;
  }

  #fillsDown(at: number): boolean {
    return this.request.settings.csv_options.fill_down?.map(fold).includes(fold(this.columns[at] ?? '')) ?? false;
  }

  /** An amount such as "12.50 CR", in a row that is a record for all that. */
  #isUnreadable(cell: string, column: number, { labelAt }: Signs): boolean {
    return column !== labelAt && this.#context.controls.includes(column) && /\d/.test(cell) && kindOf(cell) !== 'date';
  }

  #labelled(row: TableRow, signs: Signs, comparison: Comparison): string | undefined {
    const { shape, sums } = this.#context;
    const { label, labelAt, gaps, texts, date, isMisplaced } = signs;
    const { records } = comparison;
    const isSum = comparison.sums > 0;
    const isBare = label === 'bare';
    let isTotal: boolean;
    if (texts > 0 || date === 'own') isTotal = gaps > 0 && (isBare ? isMisplaced || isSum : isSum && records > 1);
    else if (date) isTotal = isSum ? records > 1 || this.#hasSubtotals : isBare && (isMisplaced || this.#hasSubtotals);
    else if (shape.anchors.length > 0) isTotal = gaps > 0 || isMisplaced || isSum;
    else if (this.#hasSubtotals || gaps > 1) isTotal = true;
    else isTotal = isSum && (isBare || records > 2 || (gaps > 0 && records > 1));

    if (!isTotal) {
      if (isBare && texts === 0 && !date)
        this.#warn(
          `line ${row.line} is named like a total, but ${this.#difference(comparison, row)}. It is loaded as a record; if it is none, set csv_options.totals_row to last`,
        );
      return undefined;
    }
    // A line without header values may be for an item whose name starts with "Total".
    if (this.#hasLines && this.#omitsValues && !isBare && !isSum && labelAt !== 0) return TOTALS_OR_LINE;
    if (sums.records > 0 || this.#above || comparison.agrees) return this.#checked(comparison, row);
    this.#above = signs.figures;
    return TOTALS_ABOVE;
  }

  #unlabelled(row: TableRow, signs: Signs, comparison: Comparison, isLast: boolean): string | undefined {
    const { gaps, texts, date, key } = signs;
    const { agrees, records, isWhole } = comparison;
    const isSum = comparison.sums > 0;
    const habits = this.#habits;
    const isHabit = habits.sums > 1 && habits.sums > habits.lines;
    if (date === 'own' || gaps === 0) return undefined;
    if (texts > 0) {
      const isTotal = agrees && isSum && records > 1 && !date && texts < gaps && !this.#hasLines && !this.#omitsValues;
      return isTotal ? TOTALS : undefined;
    }
    if (isHabit && (isSum || !date)) return this.#checked(comparison, row);
    if (this.#hasLines || this.#omitsValues) {
      if (isLast && agrees && isSum && isWhole && !date)
        return this.#omitsValues || records === 1 ? TOTALS_OR_LINE : TOTALS;
      this.#omitsValues ||= !key;
      if (!this.#hasLines && !key && !date)
        this.#warn(
          `line ${row.line} and others have figures alone, which are no sums, so they are loaded as records. If they continue the row above, set csv_options.fill_down`,
        );
      return undefined;
    }
    if (isSum && records > 1) return this.#checked(comparison, row);
    if (date || (gaps < 2 && !isSum)) return undefined;
    if (isSum) return (isLast && isWhole) || this.#hasSubtotals ? this.#checked(comparison, row) : TOTALS_OR_RECORD;
    return key && !this.#hasSubtotals ? undefined : this.#checked(comparison, row);
  }

  #checked(comparison: Comparison, row?: TableRow): string {
    return comparison.difference ? `${TOTALS}, and ${this.#difference(comparison, row)}` : TOTALS;
  }

  #difference({ difference }: Comparison, row?: TableRow): string {
    if (!difference) return 'is no sum of the rows';
    const column = row?.misfit ? '' : ` for "${this.columns[difference.stated.at]}"`;
    return `says ${difference.stated.text}${column} where the rows add up to ${difference.sum}`;
  }

  #warn(message: string): void {
    if (!this.#hasWarned) this.request.warn?.(message);
    this.#hasWarned = true;
  }
}
