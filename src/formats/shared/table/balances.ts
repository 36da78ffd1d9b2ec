import { filledCount, isFilled } from './cells.js';
import { balanceNamed, isLabel, namesBalance, namesTurnover } from './labels.js';
import { BALANCE, BALANCE_OR_AMBIGUOUS, BALANCE_OR_RECORD, TOTALS_OR_RECORD } from './reasons.js';
import type { RecordShape } from './shape.js';
import type { Signs, TableRow } from './signs.js';

interface Named {
  readonly which?: 'opening' | 'closing';
  /** An account's two balances have the same. Two entries of a journal do not. */
  readonly id: string;
}

/**
 * Tells a statement's balances from entries that are named like them. Both may have a date, an account and an amount,
 * so the sign is that an opening and a closing balance go together.
 */
export class Balances {
  /** How many cells a balance fills, in a table that may have them anywhere. */
  readonly #width: number;
  /** The table lists balances and nothing else, so they are its records. */
  readonly #isReport: boolean;
  readonly #isAlone: boolean;
  #last?: Named;
  #isPaired = false;
  #ambiguousLine?: number;
  #recordsAtClose?: number;

  constructor(
    private readonly columns: readonly string[],
    first: readonly TableRow[],
    private readonly shape: RecordShape,
  ) {
    const rows = first.filter(({ malformed }) => malformed === undefined);
    const named = rows.filter(({ values }) => values.some(namesBalance));
    const daily = named.filter(
      ({ values }) => this.#named(values).which === 'closing' && !hasOtherWords(values, shape),
    );
    const model = named[0] === rows[0] ? named[0] : daily[1];
    this.#width = filledCount(model?.values ?? []);
    const hasOthers = named.length === 0 || !rows.every(({ values }) => values.some(isLabel));
    // A statement without entries has two.
    const isPair = named.length === 2 && new Set(named.map(({ values }) => this.#named(values).which)).size === 2;
    this.#isAlone = !hasOthers && named.length === 1;
    this.#isReport = !hasOthers && named.length > 1 && !isPair && shape.anchors.length > 0;
  }

  /** Whether a row that may look like a record is named as a balance, where one can stand. */
  isNamed({ values, malformed }: TableRow, isAtEnd: boolean): boolean {
    return malformed === undefined && (isAtEnd || this.#fits(values)) && values.some(namesBalance);
  }

  /** Whether it is a statement's sum of debits or of credits. Elsewhere, turnover is an account. */
  isTurnover({ values, malformed }: TableRow, below: readonly TableRow[]): boolean {
    const { date, side } = this.shape;
    if (malformed !== undefined || date === undefined || !this.#fits(values) || !values.some(namesTurnover))
      return false;
    return side !== undefined || below.slice(0, 2).some((next) => this.#named(next.values).which === 'closing');
  }

  /** Whether it fills only columns that records leave empty: a balance's, or others right below the closing one. */
  isInOwnColumns({ values, malformed }: TableRow, recordsAbove: number): boolean {
    const filled = [...values.keys()].filter((at) => isFilled(values[at]));
    if (malformed !== undefined || this.shape.isEmpty || filled.some((at) => this.shape.kinds[at] !== 'blank'))
      return false;
    const balances = filled.flatMap((at) => balanceNamed(this.columns[at] ?? '') ?? []);
    if (balances.includes('closing')) this.#recordsAtClose = recordsAbove;
    return balances.length > 0 || this.#recordsAtClose === recordsAbove;
  }

  /** For a row with figures and a balance's label. `below` are the next rows. */
  judge(row: TableRow, { date, key, gaps, texts }: Signs, below: readonly TableRow[]): string | undefined {
    if (!date && key !== 'own' && gaps > 0 && texts === 0) return BALANCE;
    if (!row.values.some(namesBalance)) return undefined;
    if (this.#isAlone) return TOTALS_OR_RECORD;
    if (this.#isReport) {
      this.#ambiguousLine ??= row.line;
      return undefined;
    }
    const hasPayee = hasOtherWords(row.values, this.shape);
    if (hasPayee && this.#width > 0 && !this.#fits(row.values)) return undefined;
    const [own, last] = [this.#named(row.values), this.#last];
    const goesWith = (other?: Named): boolean => other?.id === own.id && ![undefined, own.which].includes(other.which);
    this.#last = own;
    this.#isPaired ||= goesWith(last) || below.some(({ values }) => goesWith(this.#named(values)));
    if (this.#isPaired || (own.which === 'closing' && own.id === '' && (gaps > 1 || !hasPayee))) return BALANCE;
    // An entry with an id of its own needs no warning.
    if (own.id !== '' && (key === 'own' || last?.id === own.id)) return BALANCE_OR_RECORD;
    if (gaps > 1) return BALANCE_OR_AMBIGUOUS;
    this.#ambiguousLine ??= row.line;
    return BALANCE_OR_RECORD;
  }

  /** The reasons that waited for the end of the table, and what they have turned out to be. */
  settled(): [string, string | undefined][] {
    if (!this.#last) return [];
    return [
      [BALANCE_OR_RECORD, this.#isPaired ? BALANCE : undefined],
      [BALANCE_OR_AMBIGUOUS, this.#isPaired ? BALANCE : TOTALS_OR_RECORD],
    ];
  }

  /** A line that is loaded though it is named like a balance. Ask after the last row. */
  get ambiguousLine(): number | undefined {
    return this.#isPaired ? undefined : this.#ambiguousLine;
  }

  #fits(values: readonly string[]): boolean {
    return this.#width > 0 && filledCount(values) <= this.#width;
  }

  #named(values: readonly string[]): Named {
    return { which: values.map(balanceNamed).find(Boolean), id: values[this.shape.id ?? -1]?.trim() ?? '' };
  }
}

/** Such as a payee. */
function hasOtherWords(values: readonly string[], { kinds, currency, side }: RecordShape): boolean {
  return values.some(
    (cell, at) => kinds[at] === 'words' && at !== currency && at !== side && isFilled(cell) && !namesBalance(cell),
  );
}
