import { fold, knownNames } from './columns.js';
import { type ExpectedColumns, Refusal } from './reading.js';

/** What a contract's source columns, such as `customer.id` and `lines[].sku`, say about nested records. */
export class NestedPaths {
  /** The one list whose elements become rows, folded, under each of its names. */
  readonly #lists = new Set<string>();
  readonly #expected: ExpectedColumns;
  readonly #known: ReadonlyMap<string, string>;
  readonly #positions = new Map<string, number[]>();
  readonly #parents = new Map<string, string[]>();

  constructor(expected: ExpectedColumns) {
    this.#expected = expected;
    this.#known = knownNames(expected);
    const lists = new Set<string>();
    for (const [path, name] of this.#known) {
      for (const { index, 1: position } of path.matchAll(/\[([1-9]\d*)\]/g)) {
        const parent = path.slice(0, index);
        this.#positions.set(parent, [...new Set([...this.positionsOf(parent), Number(position)])]);
      }
      for (const { index, 0: step } of path.matchAll(/\.|\[\]/g)) {
        const parent = path.slice(0, index);
        this.#parents.set(parent, [...(this.#parents.get(parent) ?? []), name]);
        if (step === '[]') this.#lists.add(parent);
        if (step === '[]' && path === fold(name)) lists.add(parent);
      }
    }
    if (lists.size > 1) {
      const named = [...lists].map((list) => `${list}[]`).join(' and ');
      throw new Refusal(`its contract reads ${named}, but rows can come from one list only. Give each a feed.`);
    }
  }

  isList(folded: string): boolean {
    return this.#lists.has(folded);
  }

  /** Whether the contract maps this, or something inside it. */
  reads(folded: string): boolean {
    return this.#known.has(folded) || this.#parents.has(folded);
  }

  /** Which of the elements at this path the contract reads by their place, as in `TaxTotal[1]`. */
  positionsOf(folded: string): readonly number[] {
    return this.#positions.get(folded) ?? [];
  }

  isKnown(folded: string): boolean {
    return this.#known.has(folded);
  }

  /** The source columns that lie inside this object or list. */
  within(folded: string): readonly string[] {
    return this.#parents.get(folded) ?? [];
  }

  /** Whether an object's keys become columns. One that nothing reads stays one column, since its keys may be data. */
  opens(folded: string): boolean {
    if (this.#parents.has(folded)) return true;
    return this.#expected.required.length === 0 && !this.isKnown(folded);
  }
}
