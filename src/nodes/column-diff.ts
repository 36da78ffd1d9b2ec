import type { Column } from '../core/session.js';

interface Retyped {
  readonly name: string;
  readonly from: string;
  readonly to: string;
}

interface ColumnDiff {
  readonly added: readonly Column[];
  readonly removed: readonly Column[];
  readonly retyped: readonly Retyped[];
}

export function findColumn(columns: readonly Column[], name: string): Column | undefined {
  return columns.find((column) => column.name.toLowerCase() === name.toLowerCase());
}

export function diffColumns(before: readonly Column[], after: readonly Column[]): ColumnDiff {
  return {
    added: after.filter(({ name }) => !findColumn(before, name)),
    removed: before.filter(({ name }) => !findColumn(after, name)),
    retyped: before.flatMap(({ name, type }) => {
      const to = findColumn(after, name)?.type ?? type;
      return to === type ? [] : [{ name, from: type, to }];
    }),
  };
}

/** One line a difference. Empty when there is none. */
export function formatDiff({ added, removed, retyped }: ColumnDiff): string {
  return [
    ...added.map(({ name, type }) => `\n  + ${name} ${type}`),
    ...removed.map(({ name, type }) => `\n  - ${name} ${type}`),
    ...retyped.map(({ name, from, to }) => `\n  ~ ${name} ${from} -> ${to}`),
  ].join('');
}

const INTEGER_DIGITS: Readonly<Record<string, number>> = {
  TINYINT: 3,
  SMALLINT: 5,
  INTEGER: 10,
  BIGINT: 19,
  HUGEINT: 39,
};

function digitsOf(type: string): { whole: number; scale: number; isDecimal: boolean } | undefined {
  const [, precision, scale = 0] = /^DECIMAL\((\d+), ?(\d+)\)$/.exec(type)?.map(Number) ?? [];
  const whole = precision === undefined ? INTEGER_DIGITS[type] : precision - scale;
  return whole === undefined ? undefined : { whole, scale, isDecimal: precision !== undefined };
}

/** The number of decimals, for the types that hold numbers exactly. */
export function scaleOf(type: string): number | undefined {
  return /^U?(?:TINY|SMALL|BIG|HUGE)?INT(?:EGER)?$/.test(type) ? 0 : digitsOf(type)?.scale;
}

/** Whether every value of one type is a value of another, unchanged. */
export function widens(from: string, to: string): boolean {
  const [narrow, wide] = [digitsOf(from), digitsOf(to)];
  if (narrow && wide)
    return (wide.isDecimal || !narrow.isDecimal) && wide.whole >= narrow.whole && wide.scale >= narrow.scale;
  if (to === 'DOUBLE') return from === 'FLOAT' || (narrow !== undefined && !narrow.isDecimal && narrow.whole <= 15);
  return (from === 'DATE' && to === 'TIMESTAMP') || (from.startsWith('ENUM(') && to === 'VARCHAR');
}

/** Whether two number types differ only in how large a value they hold, as INTEGER and BIGINT do. */
export function differInSizeOnly(one: string, other: string): boolean {
  const [a, b] = [digitsOf(one), digitsOf(other)];
  return a !== undefined && a.isDecimal === b?.isDecimal && a.scale === b.scale;
}

/** DuckDB 1.5 kept a sum or difference of decimals within 18 digits, where 2.0 adds some. The query is the same. */
export function outgrows18Digits({ from, to }: Retyped): boolean {
  return from.startsWith('DECIMAL(18,') && differInSizeOnly(from, to) && widens(from, to);
}
