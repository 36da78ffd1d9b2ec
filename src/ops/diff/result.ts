import type { Column } from '../../core/session.js';

/** How one release differs from another, as plain data. Values and amounts are text, so that nothing rounds them. */
export interface Diff {
  /** Only those that differ. */
  readonly tables: readonly TableDiff[];
  /** Nothing is known about these: they may differ or not. */
  readonly not_compared: readonly NotCompared[];
  /** How many tables are the same. */
  readonly unchanged: number;
}

export interface NotCompared {
  readonly name: string;
  readonly error: string;
}

export interface RowDiff {
  readonly added: number;
  readonly removed: number;
  readonly changed: number;
  /** In how many of the changed rows each column differs. */
  readonly changed_columns: readonly { readonly name: string; readonly rows: number }[];
  readonly examples: readonly Example[];
}

export interface TableDiff extends RowDiff {
  readonly name: string;
  readonly status: 'new' | 'dropped' | 'changed';
  readonly rows: { readonly before: number; readonly after: number };
  /** The columns by which rows were paired. Without any, a changed row is one added and one removed. */
  readonly key: readonly string[];
  readonly columns: {
    readonly added: readonly Column[];
    readonly removed: readonly Column[];
    readonly retyped: readonly { readonly name: string; readonly from: string; readonly to: string }[];
  };
  readonly sums: readonly Sum[];
  /** What a reader needs to know to take the counts rightly. */
  readonly notes: readonly string[];
}

/** One column's total in one currency. A side that has no such amount is null. */
export interface Sum {
  readonly column: string;
  readonly currency: string | null;
  readonly before: string | null;
  readonly after: string | null;
  readonly difference: string;
}

export type Values = Readonly<Record<string, string | null>>;

/** A changed row has its key, and the columns that differ. Any other has its key and the rest of its columns. */
export interface Example {
  readonly change: 'added' | 'removed' | 'changed';
  readonly key: Values;
  readonly before?: Values;
  readonly after?: Values;
}

/** Bronze and standard hold every delivery, so they get no sums or examples. */
export function isLoadLayer(name: string): boolean {
  return /^(bronze|standard)\./.test(name);
}

/** Stands for a personal value in an example. */
export const MASK = '(personal)';
