import { ConfigError, type Position } from '../../core/diagnostics.js';

const MOST_STEPS = 500_000;
const LONGEST_TEXT = 10_000_000;

/** Keeps one template from expanding without end, as macros that each call the next twice would. */
export class Expansion {
  #steps = 0;
  readonly #lengths = new WeakMap<readonly unknown[], number>();

  /** Counts the result of a macro, helper or placeholder, and gives it back. */
  count<Value>(value: Value, at: Position): Value {
    const fail = (limit: string): never => {
      throw new ConfigError([
        { at, message: `the template expands past the limit of ${limit}; look for macros or loops that multiply` },
      ]);
    };
    if (++this.#steps > MOST_STEPS) fail(`${MOST_STEPS.toLocaleString('en-US')} macro calls and placeholders`);
    if (this.#lengthOf(value) > LONGEST_TEXT) fail(`${LONGEST_TEXT.toLocaleString('en-US')} characters`);
    return value;
  }

  /** A list may hold another many times over, so each is measured once. */
  #lengthOf(value: unknown): number {
    if (!Array.isArray(value)) return typeof value === 'string' ? value.length : 0;
    const length = this.#lengths.get(value) ?? value.reduce((sum: number, item) => sum + 1 + this.#lengthOf(item), 0);
    this.#lengths.set(value, length);
    return length;
  }
}
