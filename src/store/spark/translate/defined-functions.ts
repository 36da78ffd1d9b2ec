import type { Value } from './value.js';

/** The `parse` functions that some queries call, as Spark's SQL functions. */
export class DefinedFunctions {
  readonly #names = new Map<string, string>();
  readonly #statements = new Map<string, string>();

  /** Gives the name to call it by. `fixed` are the arguments that are written into the body. */
  define(wanted: string, fixed: readonly Value[], signature: string, body: string): string {
    const key = JSON.stringify([wanted, fixed.map(({ sql }) => sql), signature]);
    const known = this.#names.get(key);
    if (known) return known;
    const stem = [wanted, ...fixed.flatMap(({ constant }) => String(constant).match(/[a-z\d]+/gi) ?? [])]
      .join('_')
      .toLowerCase();
    let name = stem;
    for (let count = 2; this.#statements.has(name); count++) name = `${stem}_v${count}`;
    this.#names.set(key, name);
    this.#statements.set(name, `create or replace temporary function ${name}${signature}\nreturn ${body};`);
    return name;
  }

  /** Each comes after those that it calls. */
  get sql(): string {
    return [...this.#statements.values()].join('\n\n');
  }
}
