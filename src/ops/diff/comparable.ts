import { scaleOf, widens } from '../../nodes/column-diff.js';
import { isNumeric } from '../../store/rows.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { type Both, both } from './sides.js';

// Two values are compared in a type that holds both exactly, or else as text. A cast to either one's own type could
// round 1.005 to 1.01, or read '007' as 7.

/** Their `=` takes different values for equal, such as a month and 30 days. */
const LOOSE = /\b(INTERVAL|VARIANT|UNION)\b/;
/** A quoted name of a struct's field, or a word with what belongs to it. */
const SCALAR = /("[^"]*"|ENUM\((?:'(?:[^']|'')*'(?:, )?)*\)|DECIMAL\(\d+, ?\d+\)|TIMESTAMP WITH TIME ZONE|\w+)/;
const UNSIGNED: Readonly<Record<string, string>> = {
  UTINYINT: 'SMALLINT',
  USMALLINT: 'INTEGER',
  UINTEGER: 'BIGINT',
  UBIGINT: 'DECIMAL(20,0)',
};
const TIMES = ['DATE', 'TIMESTAMP_S', 'TIMESTAMP_MS', 'TIMESTAMP', 'TIMESTAMP WITH TIME ZONE'];

/** A column's value on each side, in a form that is equal only where the values are. */
export function comparable(column: string, types: Both<string>): Both<string> {
  const { before, after } = types;
  const common = LOOSE.test(`${before} ${after}`) ? undefined : commonType(before, after);
  const areNumbers = [before, after].every((type) => isNumeric({ name: column, type }));
  const areTimes = [before, after].every((type) => TIMES.includes(type) || type === 'TIMESTAMP_NS');
  return both((side) => {
    if (common !== undefined && common !== 'VARCHAR')
      return types[side] === common ? column : `cast(${column} as ${common})`;
    if (areNumbers) return opsSql('diff/ops_number_text', { text: `cast(${column} as varchar)` }).trim();
    const value = areTimes && TIMES.includes(types[side]) ? `cast(${column} as timestamp)` : column;
    // A view's column may have a collation, under which 'a' equals 'A'.
    return `cast(${value} as varchar) collate "binary"`;
  });
}

/** Lists and structs have one if they differ only in types that have one. */
function commonType(one: string, other: string): string | undefined {
  const [left, right] = [one.split(SCALAR), other.split(SCALAR)];
  const parts = left.map((part, index) => commonScalar(part, right[index] ?? ''));
  return left.length === right.length && !parts.includes(undefined) ? parts.join('') : undefined;
}

function commonScalar(one: string, other: string): string | undefined {
  if (one === other) return one;
  if ([one, other].every((type) => TIMES.includes(type))) return 'TIMESTAMP';
  if ([one, other].every((type) => /^(ENUM\(|VARCHAR$|JSON$)/.test(type))) return 'VARCHAR';
  const [left, right] = [UNSIGNED[one] ?? one, UNSIGNED[other] ?? other];
  if (widens(left, right)) return right;
  if (widens(right, left)) return left;
  const scale = Math.max(scaleOf(left) ?? Number.NaN, scaleOf(right) ?? Number.NaN);
  const wide = `DECIMAL(38,${scale})`;
  return widens(left, wide) && widens(right, wide) ? wide : undefined;
}
