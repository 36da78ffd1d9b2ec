import type { Column } from '../core/session.js';
import { identifier, identifiers, sameValues } from '../core/sql.js';

export interface ColumnChanges {
  readonly widened: readonly Column[];
  readonly added: readonly Column[];
  readonly dropped: readonly string[];
}

export interface Merge {
  /** A from-item. */
  readonly rows: string;
  /** In these NULL equals NULL. */
  readonly key: readonly string[];
  /** Only stored rows in which this column is NULL can match. */
  readonly whereNull?: string;
  /** What a stored row takes from its match. */
  readonly update: readonly (readonly [stored: string, incoming: string])[];
  /** The columns with which a row that matches none is added. Without any, it is not added. */
  readonly insert: readonly string[];
}

/** The table of a seed or a hand-written model. Its changes count when the session's transaction commits. */
export interface ModelTable {
  /** Gives the number of rows. */
  replace(sql: string): Promise<number>;
  /** Columns go by name. Gives the number of rows. */
  insert(sql: string): Promise<number>;
  /** Takes out the stored rows that have the key of any of `rows`, a from-item. NULL equals NULL. */
  deleteMatching(rows: string, key: readonly string[]): Promise<void>;
  merge(merge: Merge): Promise<void>;
  alter(changes: ColumnChanges): Promise<void>;
}

/** What follows the two tables, `stored` and `incoming`, in a merge. Both engines take it, but for their quotes. */
export function mergeClauses({ key, whereNull, update, insert }: Omit<Merge, 'rows'>, quote = identifier): string {
  const sets = update.map(([stored, incoming]) => `${quote(stored)} = incoming.${quote(incoming)}`);
  const names = insert.map(quote);
  return [
    `on ${sameValues(key, 'stored', 'incoming', quote)}`,
    whereNull !== undefined && `and stored.${quote(whereNull)} is null`,
    sets.length > 0 && `when matched then update set ${sets.join(', ')}`,
    names.length > 0 &&
      `when not matched then insert (${names.join(', ')}) values (${names.map((name) => `incoming.${name}`).join(', ')})`,
  ]
    .filter(Boolean)
    .join('\n');
}

export function distinctKeysSql(rows: string, key: readonly string[]): string {
  return `select distinct ${identifiers(key)} from ${rows}`;
}
