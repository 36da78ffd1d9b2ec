import type { StandardNode } from '../../compile/nodes.js';
import type { Column } from '../../core/session.js';
import { diffColumns, widens } from '../../nodes/column-diff.js';
import { parseColumnType } from '../../project/column-type.js';

/** A column that a feed no longer gives, or gives in a type that may not hold its values. */
export interface BreakingChange {
  readonly column: string;
  readonly from: string;
  /** Absent when the column is removed. */
  readonly to?: string;
}

export function breakingChanges(node: StandardNode, before: readonly Column[]): BreakingChange[] {
  const { removed, retyped } = diffColumns(before, node.columns);
  return [
    ...removed.map(({ name, type }) => ({ column: name, from: type })),
    ...retyped
      .filter(({ from, to }) => !isHarmless(from, to))
      .map(({ name, from, to }) => ({ column: name, from, to })),
  ];
}

export function describeChange({ column, from, to }: BreakingChange): string {
  const written = (type: string): string => type.replace('varchar', 'string');
  return to ? `"${column}" changes from ${written(from)} to ${written(to)}` : `"${column}" is removed`;
}

/** More decimals at the same precision is how a contract is mended. A value too large for that is quarantined. */
function isHarmless(from: string, to: string): boolean {
  if (widens(from.toUpperCase(), to.toUpperCase())) return true;
  const [before, after] = [parseColumnType(from), parseColumnType(to)];
  if (before?.scale === undefined || after?.kind !== 'decimal' || (after.scale ?? 0) < before.scale) return false;
  return precisionOf(to) >= precisionOf(from);
}

// A bigint counts as 18 digits, which is as many as it can always hold.
function precisionOf(type: string): number {
  return Number(/\((\d+),/.exec(type)?.[1] ?? (type === 'integer' ? 9 : 18));
}
