import { closest } from '../core/suggest.js';
import { checkColumnCount } from './limits.js';
import { ADDED_COLUMNS, type ExpectedColumns, Refusal } from './reading.js';

const MOST_LISTED = 30;
const LONGEST_LISTED = 60;

/** A name without what people cannot see in it: outer, doubled and zero-width spaces, and control characters. */
function tidy(name: string): string {
  return name
    .replace(/[\u200b\u2060\ufeff]/g, '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .normalize('NFC');
}

/** Two names are the same column when their folds are equal. Going through upper case makes ß equal SS. */
export function fold(name: string): string {
  if (/^[!-~]*$/.test(name)) return name.toLowerCase();
  return tidy(name).toLowerCase().toUpperCase().toLowerCase().replaceAll('i\u0307', 'i').normalize('NFC');
}

/** As `fold`, and also blind to how words are joined: Customer No, customer_no and customerNo are alike. */
export function looseFold(name: string): string {
  return fold(name).replace(/(?<=.)[ _-]/g, '');
}

/** The name in bronze of each column that the contract knows, by the fold of every name that it may come under. */
export function knownNames({ known, required, aliases = {} }: ExpectedColumns, folding = fold): Map<string, string> {
  return new Map([
    ...[...known, ...required].map((name) => [folding(name), name] as const),
    ...Object.entries(aliases).flatMap(([name, others]) => others.map((other) => [folding(other), name] as const)),
  ]);
}

/** Gives each delivered column the name that it has in bronze. */
export class ColumnNames {
  readonly names: string[] = [];
  readonly #expected: ExpectedColumns;
  readonly #known: ReadonlyMap<string, string>;
  readonly #taken = new Set(ADDED_COLUMNS);
  readonly #deliveredAs = new Map<string, string>();

  constructor(expected: ExpectedColumns) {
    this.#expected = expected;
    this.#known = knownNames(expected);
  }

  /** The contract's name for a delivered column, if it has one. */
  knownAs(delivered: string): string | undefined {
    return this.#known.get(fold(delivered));
  }

  /** Refuses a file that has a column under two of its names. */
  expectOneName(delivered: string): void {
    const known = this.knownAs(delivered);
    if (known === undefined) return;
    const other = this.#deliveredAs.get(known) ?? delivered;
    this.#deliveredAs.set(known, other);
    if (fold(other) === fold(delivered)) return;
    throw new Refusal(
      `it has both "${tidy(other)}" and "${tidy(delivered)}", which source_column lists as names of one column. Keep one of them.`,
    );
  }

  add(delivered: string): void {
    checkColumnCount(this.names.length + 1);
    const known = this.knownAs(delivered);
    if (known !== undefined && this.#expected.required.length > 0 && this.names.includes(known)) {
      throw new Refusal(
        `it has two columns named "${known}", and either could be the one meant. ` +
          `Rename one, or if the first is meant, map "${known}_2" or add it to schema.ignore_columns.`,
      );
    }
    const wanted = known ?? (tidy(delivered) || `column${this.names.length + 1}`);
    let name = wanted;
    for (let copy = 2; this.#isTaken(name, wanted); copy++) name = `${wanted}_${copy}`;
    this.#taken.add(fold(name));
    this.names.push(name);
  }

  /** Refuses the file when a required column is missing. */
  requireAll(advice = ''): void {
    const missing = this.#expected.required.filter((name) => !this.#taken.has(fold(name)));
    if (missing.length === 0) return;
    const spare = this.names.filter((name) => !this.#known.has(fold(name)));
    const described = missing.map((name) => {
      const guess = closest(name, spare);
      return guess === undefined ? `"${name}"` : `"${name}" (is it "${guess}"?)`;
    });
    const subject = missing.length === 1 ? `column ${described} is` : `columns ${described.join(', ')} are`;
    throw new Refusal(
      `${subject} missing; the file has ${listed(this.names)}. ` +
        (advice || 'Have the file sent again complete, or if the name has changed, list both names in source_column.'),
    );
  }

  // A numbered copy must not pass for a column that the contract maps.
  #isTaken(name: string, wanted: string): boolean {
    return this.#taken.has(fold(name)) || (name !== wanted && this.#known.has(fold(name)));
  }
}

/** The columns of a file whose names are all known up front. */
export function nameColumns(delivered: readonly string[], expected: ExpectedColumns, advice?: string): string[] {
  const columns = new ColumnNames(expected);
  for (const name of withLooseMatches(withCopiesNumbered(delivered, expected), expected)) {
    columns.expectOneName(name);
    columns.add(name);
  }
  columns.requireAll(advice);
  return columns.names;
}

/** A contract that knows both `amount` and `amount_2` has said what a second column of that name is. */
export function withCopiesNumbered(delivered: readonly string[], expected: ExpectedColumns): readonly string[] {
  const present = new Set([...delivered.map(fold), ...ADDED_COLUMNS]);
  if (present.size === delivered.length + ADDED_COLUMNS.length) return delivered;
  const known = knownNames(expected);
  const lastNumber = new Map(ADDED_COLUMNS.map((name) => [name, 1]));
  return delivered.map((name) => {
    const folded = fold(name);
    let number = (lastNumber.get(folded) ?? 0) + 1;
    while (number > 1 && present.has(`${folded}_${number}`)) number++;
    lastNumber.set(folded, number);
    const isMeant = number > 1 && (known.has(folded) || ADDED_COLUMNS.includes(folded));
    return isMeant && known.has(`${folded}_${number}`) ? `${tidy(name)}_${number}` : name;
  });
}

/** A mapped column that the file lacks is taken from the one other column whose name is loosely the same. */
function withLooseMatches(delivered: readonly string[], expected: ExpectedColumns): string[] {
  const names = [...delivered];
  // A transform names its columns itself.
  if (expected.required.length === 0) return names;
  const wanted = knownNames(expected);
  const present = new Set(delivered.map((name) => wanted.get(fold(name))));
  const spare = delivered.map((name) => (wanted.has(fold(name)) ? undefined : looseFold(name)));
  for (const [folded, name] of wanted) {
    const at = present.has(name) ? -1 : spare.indexOf(looseFold(folded));
    if (at >= 0 && at === spare.lastIndexOf(looseFold(folded))) names[at] = folded;
  }
  return names;
}

function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_LISTED).map((name) => `"${name.slice(0, LONGEST_LISTED)}"`);
  const more = names.length > MOST_LISTED ? ` and ${names.length - MOST_LISTED} more` : '';
  return shown.length === 0 ? 'no columns' : shown.join(', ') + more;
}
