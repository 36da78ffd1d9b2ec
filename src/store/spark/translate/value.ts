/** The SQL has something that cannot be said to Spark with the same result. */
export class Untranslatable extends Error {}

export function refuse(what: string): never {
  throw new Untranslatable(`${what} cannot run on Spark`);
}

export type Kind =
  | 'text'
  | 'boolean'
  | 'integer'
  | 'decimal'
  | 'double'
  | 'date'
  | 'timestamp'
  | 'instant'
  | 'interval'
  | 'blob'
  | 'list'
  | 'map'
  | 'struct'
  | 'null'
  | 'unknown';

export interface Field {
  readonly name: string;
  readonly type: Type;
}

export interface Type {
  readonly kind: Kind;
  /** In Spark's spelling. Absent where arithmetic has left the width to Spark. */
  readonly name?: string;
  /** Of a list's or map's values. */
  readonly of?: Type;
  readonly fields?: readonly Field[];
}

/** An expression in Spark SQL. */
export interface Value {
  readonly sql: string;
  readonly type: Type;
  readonly constant?: string | number | boolean | null;
  /** Of a list that is written out. */
  readonly elements?: readonly Value[];
}

export const TEXT: Type = { kind: 'text', name: 'string' };
export const BOOLEAN: Type = { kind: 'boolean', name: 'boolean' };
export const INT: Type = { kind: 'integer', name: 'int' };
export const BIGINT: Type = { kind: 'integer', name: 'bigint' };
export const DOUBLE: Type = { kind: 'double', name: 'double' };
export const DATE: Type = { kind: 'date', name: 'date' };
export const TIMESTAMP: Type = { kind: 'timestamp', name: 'timestamp_ntz' };
export const INSTANT: Type = { kind: 'instant', name: 'timestamp_ltz' };
export const INTERVAL: Type = { kind: 'interval' };
export const UNKNOWN: Type = { kind: 'unknown' };
export const NULL: Value = { sql: 'null', type: { kind: 'null' }, constant: null };

const PLAIN_TYPES: Readonly<Record<string, Type>> = {
  ...{ VARCHAR: TEXT, JSON: TEXT, UUID: TEXT, BOOLEAN, DOUBLE, DATE, TIMESTAMP, INTERVAL, NULL: NULL.type },
  ...{ INTEGER: INT, USMALLINT: INT, UTINYINT: INT, BIGINT, UINTEGER: BIGINT, 'TIMESTAMP WITH TIME ZONE': INSTANT },
  TINYINT: { kind: 'integer', name: 'tinyint' },
  SMALLINT: { kind: 'integer', name: 'smallint' },
  HUGEINT: { kind: 'integer', name: 'decimal(38,0)' },
  UBIGINT: { kind: 'integer', name: 'decimal(20,0)' },
  FLOAT: { kind: 'double', name: 'float' },
  BLOB: { kind: 'blob', name: 'binary' },
};

export interface TypeNode {
  readonly id: string;
  readonly type_info?: {
    readonly name?: string;
    readonly alias?: string;
    readonly width?: number;
    readonly scale?: number;
    readonly child_type?: TypeNode;
    readonly child_types?: readonly { first: string; second: TypeNode }[];
  } | null;
}

export function typeOf({ id, type_info: info }: TypeNode): Type {
  if (id === 'DECIMAL') return { kind: 'decimal', name: `decimal(${info?.width ?? 18},${info?.scale ?? 3})` };
  if (id === 'LIST' && info?.child_type) return listOf(typeOf(info.child_type));
  if (id === 'STRUCT' && info?.child_types)
    return structOf(info.child_types.map(({ first, second }) => ({ name: first, type: typeOf(second) })));
  if (id === 'MAP' && info?.child_type) {
    const [key, of] = (typeOf(info.child_type).fields ?? []).map(({ type }) => type);
    return { kind: 'map', name: `map<${key?.name}, ${of?.name}>`, of };
  }
  const written = (id === 'UNBOUND' ? (info?.name ?? id) : id).toUpperCase();
  return PLAIN_TYPES[written] ?? refuse(`the type ${written}`);
}

export function listOf(of: Type): Type {
  return { kind: 'list', name: of.name && `array<${of.name}>`, of };
}

function structOf(fields: readonly Field[]): Type {
  const members = fields.map(({ name, type }) => `${quoted(name)}: ${type.name}`);
  return { kind: 'struct', name: fields.every(({ type }) => type.name) ? `struct<${members}>` : undefined, fields };
}

const NUMBERS: readonly Kind[] = ['integer', 'decimal', 'double'];
const WIDENING: readonly Kind[] = ['null', 'boolean', ...NUMBERS, 'date', 'timestamp', 'instant', 'text', 'unknown'];

export function isNumber({ kind }: Type): boolean {
  return NUMBERS.includes(kind);
}

/** The type that values take when they meet. Quoted text takes the type of the others. */
export function commonType(values: readonly Pick<Value, 'type' | 'constant'>[]): Type {
  const typed = values.filter(({ type, constant }) => type.kind !== 'null' && typeof constant !== 'string');
  const types = (typed.length > 0 ? typed : values).map(({ type }) => type);
  return types.reduce((one, other) => {
    if (one.kind === 'list' && other.kind === 'list')
      return listOf(commonType([{ type: one.of ?? UNKNOWN }, { type: other.of ?? UNKNOWN }]));
    const isWider = one.kind === 'null' || WIDENING.indexOf(other.kind) > WIDENING.indexOf(one.kind);
    const wider = isWider ? other : one;
    const isMixed = isNumber(one) && isNumber(other) && one.name !== other.name;
    return isMixed ? { kind: wider.kind } : wider;
  }, NULL.type);
}

const KEYWORDS = new Set(
  `all and anti any as at both by case cast check collate column constraint create cross current_date current_time
  current_timestamp current_user distinct else end escape except exists false fetch filter for foreign from full grant
  group having in inner intersect interval into is join lateral leading left limit minus natural not null offset on only or
  order outer overlaps pivot primary qualify references right select semi session_user some table then time to trailing true
  union unique unknown unpivot user using values when where window with`.split(/\s+/),
);

/** The translator's own names, such as `_v_` for a lambda's parameter. */
export const VARIABLE: RegExp = /\b_\w+_\b/;

/** A line break in a name gives way to its symbol, since lines of SQL get indented. */
export function quoted(name: string): string {
  return /^[A-Za-z_]\w*$/.test(name) && !KEYWORDS.has(name.toLowerCase())
    ? name
    : `\`${name.replaceAll('`', '``').replaceAll('\n', '␊')}\``;
}

export function text(constant: string): Value {
  const escaped = constant.replace(/[\\']|[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]|(?<=\$)\{/gu, (mark) =>
    mark === '\\' || mark === "'"
      ? `\\${mark}`
      : mark.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  );
  return { sql: `'${escaped}'`, type: TEXT, constant };
}

export function integer(constant: number): Value {
  return { sql: String(constant), type: Math.abs(constant) < 2 ** 31 ? INT : BIGINT, constant };
}

export function truth(constant: boolean): Value {
  return { sql: String(constant), type: BOOLEAN, constant };
}

export function call(name: string, type: Type, ...args: readonly Value[]): Value {
  return { sql: `${name}(${args.map(({ sql }) => sql).join(', ')})`, type };
}

/** A template for an expression of a type, which takes values as they are. */
export function typed(type: Type): (parts: TemplateStringsArray, ...values: (Value | string)[]) => Value {
  return (parts, ...values) => ({
    sql: String.raw(parts, ...values.map((value) => (typeof value === 'string' ? value : value.sql))),
    type,
  });
}

export function constantText(value: Value | undefined, what: string): string {
  return typeof value?.constant === 'string' ? value.constant : refuse(`${what} that is not a constant`);
}

export function struct(fields: readonly (readonly [string, Value])[]): Value {
  const type = structOf(fields.map(([name, value]) => ({ name, type: value.type })));
  return call('named_struct', type, ...fields.flatMap(([name, value]) => [text(name), value]));
}

export function sameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

export function indented(sql: string): string {
  return sql.replaceAll('\n', '\n    ');
}

export function bracketed(sql: string): string {
  return `(\n    ${indented(sql)}\n)`;
}

/** An expression where it needs no brackets around it. */
export function bare({ sql }: Value): string {
  if (!/^\([^\n].*\)$/s.test(sql)) return sql;
  let depth = 0;
  for (const { 0: token, index } of sql.matchAll(/'(?:[^'\\]|\\.)*'|`[^`]*`|[()]/gs)) {
    depth += Number(token === '(') - Number(token === ')');
    if (depth === 0) return index === sql.length - 1 ? sql.slice(1, -1) : sql;
  }
  return sql;
}

export function hasSubquery({ sql }: Value): boolean {
  return /\(\n\s*select\b/.test(sql);
}
