import { fillSlots, slot } from '../compile/slots.js';
import type { Renderer } from '../compile/template/renderer.js';
import { relation, subquery } from '../core/sql.js';

export interface MacroCall {
  readonly values?: object;
  /** Queries that the macro reads as tables. They go through slots, so that they stay as they are at any length. */
  readonly inputs?: Readonly<Record<string, string>>;
}

/** The SQL of a macro that a push runs. */
export function renderMacro(renderer: Renderer, name: string, { values, inputs = {} }: MacroCall): string {
  const slots = Object.fromEntries(Object.keys(inputs).map((input) => [input, slot(input)]));
  return fillSlots(renderer.macro(name, { ...values, ...slots }).text, (input) => {
    const sql = inputs[input];
    return sql === undefined ? relation(input) : subquery(sql);
  });
}
