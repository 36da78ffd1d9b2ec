import type { Column } from '../../../core/session.js';

/** A column of the target table. */
export interface TableColumn {
  readonly name: string;
  /** With its length or scale, ready for a cast. */
  readonly type: string;
  /** The name in pg_type, of what lies under a domain. */
  readonly base: string;
}

const SAME_VALUES: readonly (readonly [RegExp, string])[] = [
  [/^BOOLEAN$/, 'boolean'],
  [/^(U?TINYINT|SMALLINT)$/, 'smallint'],
  [/^(USMALLINT|INTEGER)$/, 'integer'],
  [/^(UINTEGER|BIGINT)$/, 'bigint'],
  [/^(UBIGINT|U?HUGEINT|BIGNUM)$/, 'numeric'],
  [/^DECIMAL(\(\d+,\d+\))$/, 'numeric$1'],
  [/^FLOAT$/, 'real'],
  [/^DOUBLE$/, 'double precision'],
  [/^DATE$/, 'date'],
  [/^TIME$/, 'time without time zone'],
  [/^TIME WITH TIME ZONE$/, 'time with time zone'],
  [/^TIMESTAMP(_S|_MS|_NS)?$/, 'timestamp without time zone'],
  [/^TIMESTAMP WITH TIME ZONE$/, 'timestamp with time zone'],
  [/^INTERVAL$/, 'interval'],
  [/^UUID$/, 'uuid'],
  [/^BLOB$/, 'bytea'],
  [/^JSON$/, 'jsonb'],
];

function isNested(type: string): boolean {
  return /^(STRUCT|MAP|UNION)\(|\]$/.test(type);
}

/** The type that holds a column's values, as PostgreSQL prints it. */
export function naturalType({ type }: Column): string {
  if (isNested(type)) return 'jsonb';
  const found = SAME_VALUES.find(([pattern]) => pattern.test(type));
  return found ? type.replace(...found) : 'text';
}

/** The engine's SQL for a value as text that PostgreSQL reads. */
export function textSql({ type }: Column, value: string): string {
  if (isNested(type)) return `cast(to_json(${value}) as varchar)`;
  return type === 'BLOB' ? `'\\x' || hex(${value})` : `cast(${value} as varchar)`;
}

const NUMBERS = ['int2', 'int4', 'int8', 'numeric', 'float4', 'float8', 'money'];
const MOMENTS = ['date', 'timestamp', 'timestamptz'];

/** PostgreSQL's SQL for that text as a value of the table's column. */
export function valueSql(column: Column, { type, base }: TableColumn, text: string): string {
  if (type === naturalType(column)) return `${text}::${type}`;
  // 12.00 fits an integer, and an offset must not be dropped.
  const via = NUMBERS.includes(base) ? '::numeric' : MOMENTS.includes(base) ? '::timestamptz' : '';
  return `${text}${via}::${type}`;
}

/** True where the table's column would round or cut the text, which a cast does in silence. Absent when it cannot. */
export function lossSql(column: Column, target: TableColumn, text: string): string | undefined {
  const { type, base } = target;
  const value = valueSql(column, target, text);
  const pastMicroseconds = `${text} ~ '[.][0-9]{6}0*[1-9]'`;
  if (type === naturalType(column)) return column.type === 'TIMESTAMP_NS' ? pastMicroseconds : undefined;
  // A float gives its shortest exact digits only as text.
  if (NUMBERS.includes(base)) return `${text}::numeric <> ${value}${base.startsWith('float') ? '::text' : ''}::numeric`;
  if (MOMENTS.includes(base)) return `${text}::timestamptz <> ${value}::timestamptz or ${pastMicroseconds}`;
  if (base === 'time' || base === 'timetz')
    return `${text}::timetz <> ${value}::timetz or ${text} !~ '^[0-9]+:' or ${pastMicroseconds}`;
  if (base === 'interval') return `${text}::interval <> ${value}`;
  return ['varchar', 'bpchar', 'name', 'char', 'bit', 'varbit'].includes(base)
    ? `${text} <> ${value}::text`
    : undefined;
}
