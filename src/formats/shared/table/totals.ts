import { fold } from '../../columns.js';
import { type ReadRequest, refuseUnlessStored } from '../../reading.js';
import { Balances } from './balances.js';
import { kindOf } from './cells.js';
import { figureOf } from './figures.js';
import { labelOf } from './labels.js';
import { type NoteContext, noteReason } from './notes.js';
import { countOddRows, type OddRowCounts } from './odd-rows.js';
import {
  BALANCE,
  BALANCE_OR_AMBIGUOUS,
  BALANCE_OR_RECORD,
  NOTE,
  SECTION,
  TOTALS,
  TOTALS_ABOVE,
  TOTALS_OR_LINE,
  TOTALS_OR_RECORD,
} from './reasons.js';
import { RecordShape } from './shape.js';
import { type Context, type Signs, signsOf, type TableRow } from './signs.js';
import { type Comparison, RunningSums, type Stated } from './sums.js';

/** Tells totals, balances and notes from records, and checks each total against the records that it is about. */
export class Totals {
  readonly #oddRows: OddRowCounts;
  readonly #context: NoteContext;
  readonly #balances: Balances;
  #omitsValues: boolean;
  #above?: readonly Stated[];
  #isBelowTotal = false;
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
    const { fill_down } = request.settings.csv_options;
    const placesOf = (names: readonly string[] = []): number[] =>
      all.filter((at) => names.some((name) => fold(name) === fold(columns[at] ?? '')));
    const mapped = placesOf(request.expected.amounts);
    const numbers = all.filter((at) => ['number', 'blank'].includes(shape.kinds[at] ?? ''));
    const controls = mapped.length > 0 ? mapped : numbers.filter((at) => !shape.anchors.includes(at));
    const summed = [...new Set([...controls, ...numbers])];
    const context = (): Context => ({ shape, controls, sums: new RunningSums(summed, shape) });
    this.#oddRows = countOddRows(first, context());
    const { labelled, sums, lines } = this.#oddRows;
    this.#context = {
      ...context(),
      keys: placesOf(request.expected.keys),
      filledDown: placesOf(fill_down),
      hasLines: request.hasLines === true || fill_down !== undefined,
      totals: labelled + sums,
    };
    this.#balances = new Balances(columns, first, shape);
    this.#omitsValues = fill_down !== undefined || (lines > 1 && lines >= sums);
  }

  /** Why a row is no record, if it is none. `below` are the next rows, and `isFoot` says that no others follow. */
  judge(row: TableRow, below: readonly TableRow[], isFoot: boolean): string | undefined {
    const { sums } = this.#context;
    const isTurnover = this.#balances.isTurnover(row, below);
    const isOdd = this.isOdd(row) || this.#balances.isNamed(row, isFoot || sums.records === 0);
    let reason: string | undefined;
    if (isTurnover) reason = this.#turnover(row);
    else if (isOdd) reason = this.#judgeOdd(row, below, isFoot);
    if (reason && reason !== BALANCE_OR_RECORD)
      sums.startSection(
        isTurnover || [NOTE, SECTION, BALANCE, BALANCE_OR_AMBIGUOUS].includes(reason) ? 'heading' : 'total',
      );
    else if (row.malformed === undefined) sums.add(row.values);
    // While it may be either, a total may be with it or without.
    if (reason === BALANCE_OR_RECORD && sums.records === 1) this.startTable();
    this.#isBelowTotal = reason === TOTALS;
    return reason;
  }

  /** For the row that `totals_row: last` declares. It refuses the file if it differs from the records. */
  control(row: TableRow): string {
    const { shape, sums, controls } = this.#context;
    const stated = (row.raggedCells ?? row.values).flatMap((cell, at): Stated[] => {
      const figure = kindOf(cell) === 'date' && !controls.includes(at) ? undefined : figureOf(cell);
      const isControl = row.raggedCells ? !shape.anchors.includes(at) : controls.includes(at);
      // A figure that cannot be read does not agree.
      const isStated = figure || (!row.raggedCells && isControl && /\d/.test(cell) && !labelOf(cell));
      return isStated ? [{ at, text: cell.trim(), figure: figure ?? [Number.NaN, Number.NaN], isControl }] : [];
    });
    const comparison = sums.compare(stated, {
      isAligned: !row.raggedCells,
      isLast: true,
      currency: row.values[shape.currency ?? -1]?.trim(),
    });
    if (!comparison.difference) return TOTALS;
    const differs = this.#difference(comparison, row);
    refuseUnlessStored(
      `its totals row, line ${row.line}, ${differs}. Have it sent again, or to load it with a warning, set csv_options.totals_row to detect.`,
      this.request,
    );
    return `${TOTALS}, and ${differs}`;
  }

  isOdd({ malformed, raggedCells, values }: TableRow): boolean {
    return malformed === undefined ? this.#context.shape.isOdd(values) : raggedCells !== undefined;
  }

  startTable(): void {
    this.#context.sums.startSection('header');
  }

  /** Call after the last row. Gives each reason that waited for it, and the one to replace it with, if any. */
  finish(): [string, string | undefined][] {
    const line = this.#balances.ambiguousLine;
    if (line !== undefined)
      this.#warn(
        `line ${line} is named like a balance. It is loaded as a record; if it is none, leave it out in transform.sql`,
      );
    const above = this.#above && this.#checked(this.#context.sums.compare(this.#above, { isLast: true }));
    return above ? [[TOTALS_ABOVE, above], ...this.#balances.settled()] : this.#balances.settled();
  }

  get #hasSubtotals(): boolean {
    return this.#context.totals > 1;
  }

  #judgeOdd(row: TableRow, below: readonly TableRow[], isFoot: boolean): string | undefined {
    if (this.#balances.isInOwnColumns(row, this.#context.sums.records)) return BALANCE;
    const cells = row.raggedCells ?? row.values;
    const signs = signsOf(cells, !row.raggedCells, this.#context);
    if (signs.figures.length === 0) return noteReason(row, signs, below[0], this.#context);
    if (signs.label === 'opening' || signs.label === 'closing') return this.#balances.judge(row, signs, below);
    if (signs.key === 'own') return undefined;
    const comparison = this.#context.sums.compare(signs.figures, { ...signs, isAligned: !row.raggedCells });
    if (row.raggedCells) {
      const { agrees, sums, records, isWhole } = comparison;
      const isTrailer = agrees && (signs.isMisplaced || (sums > 0 && records > 1 && isWhole));
      return (signs.label ? signs.texts === 0 : isTrailer) && !signs.date ? this.#checked(comparison, row) : undefined;
    }
    const isLast = isFoot && below.every((next) => next.malformed !== undefined || this.#saysWhatItIs(next));
    return signs.label ? this.#labelled(row, signs, comparison) : this.#unlabelled(row, signs, comparison, isLast);
  }

  #turnover(row: TableRow): string {
    const { shape, sums } = this.#context;
    const { figures, currency } = signsOf(row.values, true, this.#context);
    // It may also have a number for the kind of row.
    const amounts = figures.filter(({ at }) => shape.amounts.length === 0 || shape.amounts.includes(at));
    return this.#checked(sums.compare(amounts, { currency, side: row.values[shape.side ?? -1]?.trim() }), row);
  }

  #saysWhatItIs(row: TableRow): boolean {
    if (!this.isOdd(row)) return false;
    const { label, figures } = signsOf(row.values, true, this.#context);
    return label !== undefined || figures.length === 0;
  }

  #labelled(row: TableRow, signs: Signs, comparison: Comparison): string | undefined {
    const { shape, sums } = this.#context;
    const { label, labelAt, gaps, texts, date, isMisplaced } = signs;
    const { records } = comparison;
    const isSum = comparison.sums > 0;
    const isBare = label === 'bare';
    let isTotal: boolean;
    if (texts > 0 || date === 'own')
      isTotal =
        gaps > 0
          ? (isBare && isMisplaced) || (isSum && (isBare || records > 1))
          : isSum && isMisplaced && (!date || (isBare && texts === 0));
    else if (date) isTotal = isSum ? records > 1 || this.#hasSubtotals : isBare && (isMisplaced || this.#hasSubtotals);
    else if (shape.anchors.length > 0) isTotal = gaps > 0 || isMisplaced || isSum;
    else if (this.#hasSubtotals || gaps > 1 || shape.isEmpty) isTotal = true;
    else isTotal = isSum && (isBare || records > 2 || (gaps > 0 && records > 1));

    if (!isTotal) {
      if (isBare && texts === 0 && !date)
        this.#warn(
          `line ${row.line} is named like a total, but ${this.#difference(comparison, row)}. It is loaded as a record; if it is none, set csv_options.totals_row to last`,
        );
      return undefined;
    }
    // A line without header values may be for an item whose name starts with "Total".
    if (this.#context.hasLines && this.#omitsValues && !isBare && !isSum && labelAt !== 0) return TOTALS_OR_LINE;
    if (sums.records > 0 || this.#above || comparison.agrees) return this.#checked(comparison, row);
    this.#above = signs.figures;
    return TOTALS_ABOVE;
  }

  #unlabelled(row: TableRow, signs: Signs, comparison: Comparison, isLast: boolean): string | undefined {
    const { gaps, texts, date, key } = signs;
    const { agrees, records, isWhole } = comparison;
    const isSum = comparison.sums > 0;
    const oddRows = this.#oddRows;
    const areUsuallySums = oddRows.sums > 1 && oddRows.sums > oddRows.lines;
    if (date === 'own' || gaps === 0) return undefined;
    if (texts > 0) {
      const isTotal =
        agrees && isSum && records > 1 && !date && texts < gaps && !this.#context.hasLines && !this.#omitsValues;
      return isTotal ? TOTALS : undefined;
    }
    // A total in several currencies has its label on the first line only.
    const continuesTotal = this.#isBelowTotal && signs.currency && !date && !key && !this.#context.hasLines;
    if (continuesTotal || (areUsuallySums && (isSum || !date))) return this.#checked(comparison, row);
    if (this.#context.hasLines || this.#omitsValues) {
      if (isLast && agrees && isSum && isWhole && !date)
        return this.#omitsValues || records === 1 ? TOTALS_OR_LINE : TOTALS;
      this.#omitsValues ||= !key;
      if (!this.#context.hasLines && !key && !date)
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
    const column = row?.raggedCells ? '' : ` for "${this.columns[difference.stated.at]}"`;
    return `says ${difference.stated.text}${column} where the rows add up to ${difference.sum}`;
  }

  #warn(message: string): void {
    if (!this.#hasWarned) this.request.warn?.(message);
    this.#hasWarned = true;
  }
}
