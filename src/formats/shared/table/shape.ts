import { commonest, filledCount, hasDigits, isFilled, isRule, type Kind, kindOf } from './cells.js';
import { hasDecimals } from './figures.js';
import { isLabel, isSentence, labelOf } from './labels.js';

const USUAL_SHARE = 0.9;
const DEBIT_OR_CREDIT = /^\s*(?:[dcksh]|[dc]r|debit|credit|dbit|crdt)\s*$/i;

type Rows = readonly (readonly string[])[];

/** What a table's records look like. A row that looks otherwise is odd, and may be a total or a note. */
export class RecordShape {
  /** What most of each column's values are. */
  readonly kinds: readonly Kind[];
  /** The columns that records fill. */
  readonly usual: readonly number[];
  /** The columns with decimals. */
  readonly amounts: readonly number[];
  /** The first column that records fill, amounts aside. */
  readonly key?: number;
  readonly date?: number;
  /** The first column of codes, such as accounts or vouchers, unless all records have the same. */
  readonly id?: number;
  /** Totals may be by currency, and by debit and credit. */
  readonly currency?: number;
  readonly side?: number;
  /** The table shows no record to go by. */
  readonly isEmpty: boolean;
  /** The date, and the key if it has digits. A total has no value of its own in them. */
  readonly anchors: readonly number[];
  /** A row with this many gaps is odd, whatever else it has. */
  readonly manyGaps: number;
  /** A row with this many is odd if it also lacks its date, or in a table without dates its key. */
  readonly someGaps: number;

  private constructor(records: Rows, width: number) {
    const columns = Array.from({ length: width }, (_, at) => records.map((cells) => cells[at] ?? '').filter(isFilled));
    const where = (test: (values: readonly string[], at: number) => boolean): number[] =>
      columns.flatMap((values, at) => (test(values, at) ? at : []));
    this.isEmpty = records.length === 0;
    this.kinds = columns.map(kindOfMost);
    this.usual = where((values) => values.length > 0 && values.length >= records.length * USUAL_SHARE);
    this.amounts = where((values, at) => this.kinds[at] === 'number' && values.some(hasDecimals));
    this.key = this.usual.find((at) => !this.amounts.includes(at));
    this.date = this.usual.find((at) => this.kinds[at] === 'date');
    this.anchors = this.usual.filter((at) => at === this.date || (at === this.key && hasDigits(this.kinds[at])));
    this.currency = this.usual.find((at) => columns[at]?.every((value) => /^\s*[A-Z]{3}\s*$/.test(value)));
    this.side = this.usual.find((at) => columns[at]?.every((value) => DEBIT_OR_CREDIT.test(value)));
    const isCode = (at: number): boolean =>
      this.kinds[at] === 'number'
        ? at === this.key || (this.amounts.length > 0 && !this.amounts.includes(at))
        : this.kinds[at] === 'code';
    const id = this.usual.find(isCode);
    this.id = records.length > 1 && new Set(columns[id ?? -1]).size === 1 ? undefined : id;
    // In a table of names and amounts, a name alone may be a heading.
    this.manyGaps = Math.max(
      this.anchors.length > 0 ? 2 : Math.min(2, this.usual.length - 1),
      1,
      Math.ceil(this.usual.length / 2),
    );
    this.someGaps = this.usual.length > 3 ? 2 : 1;
  }

  /** From the first rows of a table, of which half may be totals and section lines. */
  static of(rows: Rows, width: number): RecordShape {
    const possible = rows.filter((cells) => !isPlainlyNoRecord(cells));
    const fullest = Math.max(...possible.map(filledCount));
    const isDated = (cells: readonly string[]): boolean =>
      filledCount(cells) === fullest && cells.some((cell) => kindOf(cell) === 'date');
    const unlabelled = possible.filter((cells) => !cells.some(isLabel) || isDated(cells));
    const candidates = unlabelled.length > 0 ? unlabelled : possible;
    if (candidates.length === 0) return new RecordShape([], width);
    const counts = candidates.map(filledCount);
    const full = commonest(counts, (count) => count * count);
    const rough = new RecordShape(
      candidates.filter((_, index) => (counts[index] ?? 0) >= full),
      width,
    );
    const records = rows.filter((cells) => !rough.isOdd(cells));
    return records.length > 0 ? new RecordShape(records, width) : rough;
  }

  gaps(cells: readonly string[]): number {
    let gaps = 0;
    for (const at of this.usual) if (!isFilled(cells[at])) gaps++;
    return gaps;
  }

  /** The fast reader of CSV asks the same in SQL. */
  isOdd(cells: readonly string[]): boolean {
    const { anchors, date, key } = this;
    const gaps = this.gaps(cells);
    if (gaps === 0 && anchors.length > 0 && anchors.every((at) => isAnchored(cells[at]))) return false;
    if (this.isEmpty || gaps >= this.manyGaps || cells.some(isLabel) || isRule(cells)) return true;
    const first = date ?? key;
    if (gaps === 0 || first === undefined) return false;
    return isFilled(cells[first]) ? anchors.includes(first) && !isAnchored(cells[first]) : gaps >= this.someGaps;
  }
}

/** A sentence alone, or a total with gaps. A statement without entries has nothing else. */
function isPlainlyNoRecord(cells: readonly string[]): boolean {
  const [first = '', ...others] = cells.filter(isFilled);
  if (others.length === cells.length - 1) return false;
  return others.length === 0
    ? isSentence(first)
    : labelOf(first) === 'bare' && !others.some((cell) => kindOf(cell) !== 'number');
}

function isAnchored(cell = ''): boolean {
  return /\d/.test(cell) && !(/[^\d./-]/.test(cell) && isLabel(cell));
}

function kindOfMost(values: readonly string[]): Kind {
  const kinds = values.map((value) => kindOf(value));
  const isMost = (test: (kind: Kind) => boolean): boolean => kinds.filter(test).length * 2 > kinds.length;
  const typed = (['date', 'number'] as const).find((kind) => isMost((own) => own === kind));
  return kinds.length === 0 ? 'blank' : (typed ?? (isMost(hasDigits) ? 'code' : 'words'));
}
