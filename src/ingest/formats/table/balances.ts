import { filledCount, isFilled } from './cells.js';
import { balanceNamed, isLabel, namesBalance, namesTurnover } from './labels.js';
import { BALANCE, BALANCE_OR_DOUBT, BALANCE_OR_RECORD, TOTALS_OR_RECORD } from './reasons.js';
import type { RecordShape } from './shape.js';
import type { Signs, TableRow } from './signs.js';

interface Named {
  readonly side?: 'opening' | 'closing';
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
  #doubtfulLine?: number;

  constructor(
    private readonly columns: readonly string[],
    first: readonly TableRow[],
    private readonly shape: RecordShape,
  ) {
    const rows = first.filter(({ malformed }) => malformed === undefined);
    const named = rows.filter(({ values }) => values.some(namesBalance));
    const daily = named.filter(({ values }) => this.#named(values).side === 'closing' && !hasOtherWords(values, shape));
    const model = named[0] === rows[0] ? named[0] : daily[1];
    this.#width = filledCount(model?.values ?? []);
    const hasOthers = named.length === 0 || !rows.every(({ values }) => values.some(isLabel));
    // A statement without entries has two.
    const isPair = named.length === 2 && new Set(named.map(({ values }) => this.#named(values).side)).size === 2;
    this.#isAlone = !hasOthers && named.length === 1;
    this.#isReport = !hasOthers && named.length > 1 && !isPair && shape.anchors.length > 0;
  }

  /** Whether a row that may look like a record is named as a balance, where one can stand. */
  isNamed({ values, malformed }: TableRow, isAtEnd: boolean): boolean {
    return malformed === undefined && (isAtEnd || this.#fits(values)) && values.some(namesBalance);
  }

  /** Whether it is a statement's sum of debits or of credits. Elsewhere, turnover is an account. */
  isTurnover({ values, malformed }: TableRow): boolean {
    return malformed === undefined && this.shape.date !== undefined && this.#fits(values) && values.some(namesTurnover);
  }

  /** Whether it has nothing of a record, and starts in a column that is only for a balance. */
  isInOwnColumn({ values, malformed }: TableRow): boolean {
    const { kinds, usual } = this.shape;
    const at = values.findIndex(isFilled);
    const isEmpty = malformed === undefined && this.shape.gaps(values) === usual.length;
    return isEmpty && kinds[at] === 'blank' && namesBalance(this.columns[at] ?? '');
  }

  /** For a row with figures and a balance's label. `below` are the next rows. */
  judge(row: TableRow, { date, key, gaps, texts }: Signs, below: readonly TableRow[]): string | undefined {
    if (!date && key !== 'own' && gaps > 0 && texts === 0) return BALANCE;
    if (!row.values.some(namesBalance)) return undefined;
    if (this.#isAlone) return TOTALS_OR_RECORD;
    if (this.#isReport) {
      this.#doubtfulLine ??= row.line;
      return undefined;
    }
    const hasPayee = hasOtherWords(row.values, this.shape);
    if (hasPayee && this.#width > 0 && !this.#fits(row.values)) return undefined;
    const [own, last] = [this.#named(row.values), this.#last];
    const goesWith = (other?: Named): boolean => other?.id === own.id && ![undefined, own.side].includes(other.side);
    this.#last = own;
    this.#isPaired ||= goesWith(last) || below.some(({ values }) => goesWith(this.#named(values)));
    if (this.#isPaired || (own.side === 'closing' && own.id === '' && (gaps > 1 || !hasPayee))) return BALANCE;
    if (own.id !== '' && (key === 'own' || last?.id === own.id)) return BALANCE_OR_RECORD;
    if (gaps > 1) return BALANCE_OR_DOUBT;
    this.#doubtfulLine ??= row.line;
    return BALANCE_OR_RECORD;
  }

  /** The reasons that waited for the end of the table, and what they have turned out to be. */
  settled(): [string, string | undefined][] {
    if (!this.#last) return [];
    return [
      [BALANCE_OR_RECORD, this.#isPaired ? BALANCE : undefined],
      [BALANCE_OR_DOUBT, this.#isPaired ? BALANCE : TOTALS_OR_RECORD],
    ];
  }

  /** A line that is loaded though it is named like a balance. Ask after the last row. */
  get doubtfulLine(): number | undefined {
    return this.#isPaired ? undefined : this.#doubtfulLine;
  }

  #fits(values: readonly string[]): boolean {
    return this.#width > 0 && filledCount(values) <= this.#width;
  }

  #named(values: readonly string[]): Named {
    const { anchors, date, hasOneKey } = this.shape;
    const id = hasOneKey ? '' : values[anchors.find((at) => at !== date) ?? -1];
    return { side: values.map(balanceNamed).find(Boolean), id: id?.trim() ?? '' };
  }
}

/** Such as a payee. */
function hasOtherWords(values: readonly string[], { kinds, currency, side }: RecordShape): boolean {
  return values.some(
    (cell, at) => kinds[at] === 'words' && at !== currency && at !== side && isFilled(cell) && !namesBalance(cell),
  );
}
