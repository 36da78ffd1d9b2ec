import { type Figure, figureOf, hasDecimals } from './figures.js';
import type { RecordShape } from './shape.js';

/** A total may be rounded to cents where its rows are not. */
const TOLERANCE = 0.005 + 1e-6;
const MOST_GROUPS = 150;
const MOST_SECTIONS = 2000;
const OUTER_SECTIONS = 200;
const INNER_SECTIONS = 4;
/** For each column: the whole part and the fraction, with either decimal mark. Apart, they add up without loss. */
const SLOTS = 4;

/** The sums at the point where a section starts. */
interface Start {
  readonly records: number;
  readonly sums: Float64Array;
}

/** A figure in a row that may be a total. */
export interface Stated {
  readonly at: number;
  readonly text: string;
  readonly figure: Figure;
  /** It has to agree with its column. */
  readonly isControl: boolean;
}

export interface Comparison {
  /** How many records the figures are about. */
  readonly records: number;
  /** They are all the records so far, or all since a repeated header. */
  readonly isWhole: boolean;
  /** How many figures are sums, zeros aside. */
  readonly sums: number;
  /** Some figure fits the records, and no control differs from them. */
  readonly agrees: boolean;
  readonly difference?: { readonly stated: Stated; readonly sum: string };
}

type Break = 'total' | 'heading' | 'header';

interface CompareOptions {
  readonly isAligned?: boolean;
  /** Only all the records will do. */
  readonly isLast?: boolean;
  readonly currency?: string;
  /** The figures are about the debits alone, or the credits. */
  readonly side?: string;
}

/** The sums of a table's records: in all, for each currency, and for its debits and credits. */
export class RunningSums {
  readonly #all: ColumnSums;
  readonly #groups = new Map<string, ColumnSums>();

  constructor(
    private readonly columns: readonly number[],
    private readonly shape: Pick<RecordShape, 'key' | 'currency' | 'side'>,
  ) {
    this.#all = new ColumnSums(columns, shape.key);
  }

  get records(): number {
    return this.#all.records;
  }

  /** The last record. */
  get last(): readonly string[] {
    return this.#all.last;
  }

  add(values: readonly string[]): void {
    this.#all.add(values);
    const currency = values[this.shape.currency ?? -1]?.trim();
    const side = values[this.shape.side ?? -1]?.trim();
    if (currency) this.#group(currency)?.add(values);
    if (side) this.#group(`${currency} ${side}`)?.add(values);
  }

  startSection(after: Break): void {
    for (const sums of [this.#all, ...this.#groups.values()]) sums.startSection(after);
  }

  compare(stated: readonly Stated[], options: CompareOptions = {}): Comparison {
    const { currency, side } = options;
    const all = this.#all.compare(stated, options);
    const group = side ? this.#group(`${currency} ${side}`) : this.#groups.get(currency ?? '');
    return (all.agrees && !side ? undefined : group?.compare(stated, options)) ?? all;
  }

  #group(name: string): ColumnSums | undefined {
    if (!this.#groups.has(name) && this.#groups.size < MOST_GROUPS)
      this.#groups.set(name, new ColumnSums(this.columns, this.shape.key));
    return this.#groups.get(name);
  }
}

/** The sums of some records' columns since each point at which a section may have started, in constant memory. */
class ColumnSums {
  #records = 0;
  #first: readonly string[] = [];
  #last: readonly string[] = [];
  #mayBeEmpty = true;
  readonly #sums: Float64Array;
  readonly #starts: Start[];
  #table: Start;
  /** Since the key last changed. A group of one row often has no subtotal, so the next group starts unmarked. */
  readonly #group: { records: number; readonly sums: Float64Array };

  constructor(
    private readonly columns: readonly number[],
    private readonly key?: number,
  ) {
    this.#sums = new Float64Array(columns.length * SLOTS);
    this.#table = this.#here();
    this.#starts = [this.#table];
    this.#group = { ...this.#here() };
  }

  get records(): number {
    return this.#records;
  }

  get last(): readonly string[] {
    return this.#last;
  }

  add(values: readonly string[]): void {
    const sums = this.#sums;
    if (this.key !== undefined && values[this.key] !== this.#last[this.key]) {
      this.#group.records = this.#records;
      this.#group.sums.set(sums);
    }
    let slot = 0;
    for (const at of this.columns) {
      const figure = values[at] ? figureOf(values[at]) : undefined;
      for (let mark = 0; figure && mark < 2; mark++) {
        const [value, place] = [figure[mark] as number, slot + 2 * mark];
        sums[place] = (sums[place] as number) + Math.trunc(value);
        sums[place + 1] = (sums[place + 1] as number) + (value % 1);
      }
      slot += SLOTS;
    }
    if (this.#records++ === 0) this.#first = values;
    this.#last = values;
  }

  /** After a heading a section may be empty. After a total, a zero says nothing of the rows. */
  startSection(after: Break): void {
    this.#mayBeEmpty = after !== 'total';
    if (this.#starts.at(-1)?.records !== this.#records) this.#starts.push(this.#here());
    if (after === 'header') this.#table = this.#here();
    if (this.#starts.length > MOST_SECTIONS) this.#starts.splice(OUTER_SECTIONS, OUTER_SECTIONS);
  }

  /** Finds the records that a row's figures fit best. In a row that is not `aligned`, a figure may be of any column. */
  compare(stated: readonly Stated[], { isAligned = true, isLast = false }: CompareOptions): Comparison {
    const tables = [...new Set([this.#table, this.#starts[0] as Start])];
    const group = this.#records - this.#group.records > 1 ? [this.#group] : [];
    const starts = isLast ? tables : [...tables, ...this.#starts.slice(-INNER_SECTIONS).reverse(), ...group];
    let best: (Comparison & { distance: number }) | undefined;
    for (const start of starts) {
      if (start.records === this.#records && this.#records > 0 && !this.#mayBeEmpty) continue;
      const next = this.#compareSince(start, stated, isAligned);
      if (next.agrees && next.sums > 0) return next;
      const gain = best && (Number(next.agrees) - Number(best.agrees) || next.sums - best.sums);
      if (!best || (gain || best.distance - next.distance) > 0) best = next;
    }
    const outer = isLast ? undefined : this.#outerStart(stated);
    const further = outer && this.#compareSince(outer, stated, isAligned);
    if (further && (further.agrees || further.sums > (best?.sums ?? 0))) return further;
    return best ?? this.#compareSince(this.#starts[0] as Start, stated, isAligned);
  }

  /** Where a section of many sections starts. It takes little arithmetic, as every total that differs comes here. */
  #outerStart(stated: readonly Stated[]): Start | undefined {
    const lead = stated.find(({ at, figure }) => figure[0] !== 0 && this.columns.includes(at));
    if (!lead) return undefined;
    const slot = this.columns.indexOf(lead.at) * SLOTS;
    const total = (sums: Float64Array, place: number): number => (sums[place] as number) + (sums[place + 1] as number);
    const [point, comma] = [total(this.#sums, slot) - lead.figure[0], total(this.#sums, slot + 2) - lead.figure[1]];
    return this.#starts.findLast(
      ({ sums }) =>
        Math.abs(total(sums, slot) - point) < TOLERANCE || Math.abs(total(sums, slot + 2) - comma) < TOLERANCE,
    );
  }

  #compareSince(start: Start, stated: readonly Stated[], isAligned: boolean): Comparison & { distance: number } {
    const records = this.#records - start.records;
    const isSum = ({ at, figure }: Stated): boolean =>
      (isAligned ? [at] : this.columns).some((column) => isClose(figure, this.#sumSince(start, column)));
    const isCount = ({ figure, text }: Stated): boolean => figure[0] === records && !hasDecimals(text);
    const sums = stated.filter((one) => one.figure[0] !== 0 && isSum(one)).length;
    // Beside a sum there may be a closing balance or an average.
    const isOther = ({ at, figure }: Stated): boolean =>
      [this.#first, this.#last].some((values) => isClose(figure, figureOf(values[at] ?? ''))) ||
      isClose(figure, this.#sumSince(start, at, records));
    const misses = stated.filter((one) => !isSum(one) && !isCount(one));
    const miss = misses.find((one) => one.isControl && !(sums > 0 && isOther(one)));
    const mark = miss && /,\d{1,2}\D*$/.test(miss.text) ? 1 : 0;
    const sum =
      miss && (this.#sumSince(start, this.columns.includes(miss.at) ? miss.at : (this.columns[0] ?? 0))?.[mark] ?? 0);
    return {
      records,
      isWhole: start.records === 0 || start.records === this.#table.records,
      sums,
      agrees: !miss && misses.length < stated.length,
      difference: miss && { stated: miss, sum: (sum ?? 0).toFixed(2).replace('.', mark ? ',' : '.') },
      distance: miss ? Math.abs(miss.figure[mark] - (sum ?? 0)) : 0,
    };
  }

  #sumSince(start: Start, at: number, divisor = 1): Figure | undefined {
    const slot = this.columns.indexOf(at) * SLOTS;
    const part = (place: number): number => (this.#sums[place] as number) - (start.sums[place] as number);
    if (slot < 0) return undefined;
    return [(part(slot) + part(slot + 1)) / divisor, (part(slot + 2) + part(slot + 3)) / divisor];
  }

  #here(): Start {
    return { records: this.#records, sums: this.#sums.slice() };
  }
}

function isClose(figure: Figure, other?: Figure): boolean {
  return other !== undefined && figure.some((value, mark) => Math.abs(value - (other[mark] as number)) < TOLERANCE);
}
