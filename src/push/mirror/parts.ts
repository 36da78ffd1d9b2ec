import type { Column } from '../../core/session.js';
import { emptySql, identifier, subquery } from '../../core/sql.js';
import type { Part } from '../../store/publisher.js';

/** A part, with the number that its rows are recorded under. */
export interface SlottedPart extends Part {
  readonly slot: number;
}

interface PartChanges {
  readonly kept: readonly SlottedPart[];
  /** Each has a slot that was not in use. */
  readonly fresh: readonly SlottedPart[];
  readonly goneSlots: readonly number[];
}

export function compareParts(parts: readonly Part[], slots: Readonly<Record<string, number>> = {}): PartChanges {
  const known = new Map(Object.entries(slots));
  let last = [...known.values()].reduce((highest, slot) => Math.max(highest, slot), 0);
  const present = new Set(parts.map(({ id }) => id));
  return {
    kept: parts.filter(({ id }) => known.has(id)).map((part) => ({ ...part, slot: known.get(part.id) as number })),
    fresh: parts.filter(({ id }) => !known.has(id)).map((part) => ({ ...part, slot: ++last })),
    goneSlots: [...known].filter(([id]) => !present.has(id)).map(([, slot]) => slot),
  };
}

export function slotsOf(parts: readonly SlottedPart[]): Record<string, number> {
  return Object.fromEntries(parts.map(({ id, slot }) => [id, slot]));
}

/** A column of `rowsOf`. Numbers keep a model's names from clashing with the working ones. */
export function alias(column: Column, columns: readonly Column[]): string {
  return `c${columns.findIndex(({ name }) => name === column.name)}`;
}

/** The rows of some parts, as `slot` and the columns `c0`, `c1`, … */
export function rowsOf(parts: readonly SlottedPart[], columns: readonly Column[]): string {
  const list = columns.map(({ name, type }, index) => `cast(${identifier(name)} as ${type}) as c${index}`).join(', ');
  // A part lacks the columns that only other feeds of its document have.
  const select = ({ slot, sql }: Omit<SlottedPart, 'id'>): string =>
    `select cast(${slot} as bigint) as slot, ${list} from ${subquery(`${emptySql(columns)} union all by name ${subquery(sql)}`)} as part`;
  return unionOf(parts.length > 0 ? parts.map(select) : [select({ slot: 0, sql: emptySql(columns) })]);
}

/** A balanced tree, since a chain of thousands would pass the parser's depth. */
function unionOf(queries: readonly string[]): string {
  if (queries.length === 1) return queries[0] as string;
  const half = Math.floor(queries.length / 2);
  return `(${unionOf(queries.slice(0, half))})\nunion all\n(${unionOf(queries.slice(half))})`;
}

export function inSlots(slots: readonly number[]): string {
  return slots.length > 0 ? `slot in (${slots.join(', ')})` : 'false';
}
