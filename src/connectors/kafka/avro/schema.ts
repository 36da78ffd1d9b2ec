import { asJson, integer, type ReadSchema, readerOf, STRING, UNKNOWN_CHOICE } from './json-type.js';
import { decimal, TIME_FORMATS } from './logical.js';

export type Schema = string | readonly Schema[] | Definition;

interface Definition {
  readonly type: Schema;
  readonly name?: string;
  readonly namespace?: string;
  readonly fields?: readonly { readonly name: string; readonly type: Schema }[];
  readonly symbols?: readonly string[];
  readonly items?: Schema;
  readonly values?: Schema;
  readonly size?: number;
  readonly logicalType?: string;
  readonly scale?: number;
  readonly 'connect.name'?: string;
  readonly 'connect.parameters'?: { readonly scale?: string };
}

const UNAVAILABLE = Buffer.from('__debezium_unavailable_value');

function float(value: number, isSingle: boolean): string {
  if (!Number.isFinite(value)) return `"${value}"`;
  // The fewest digits that are this float, and not those of the double that it widens to.
  for (let digits = 1; isSingle && digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(value);
}

function binary(bytes: Buffer): string {
  return `"${bytes.toString(bytes.equals(UNAVAILABLE) ? 'utf8' : 'base64')}"`;
}

const PRIMITIVES: readonly (readonly [string, ReadSchema])[] = [
  ['null', asJson({ type: 'null' }, () => 'null')],
  ['boolean', asJson({ type: 'boolean' }, (value) => String(value))],
  ['int', integer(String)],
  ['long', integer(String)],
  ['float', asJson<number>({ type: 'float' }, (value) => float(value, true))],
  ['double', asJson<number>({ type: 'double' }, (value) => float(value, false))],
  ['bytes', asJson({ type: 'bytes' }, binary)],
  ['string', STRING],
];

/** The types that a schema may refer to by name. */
type Names = Map<string, ReadSchema>;

let namesMade = 0;

/**
 * Makes the function that turns an Avro value into JSON whose values need no schema: all the digits of decimals and
 * longs, and times in ISO 8601. `references` are the schemas that define the names it uses, each before its users.
 */
export function avroToJson(schema: Schema, references: readonly Schema[] = []): (bytes: Buffer) => string {
  const names: Names = new Map(PRIMITIVES);
  return readerOf([...references, schema].map((one) => translate(one, '', names)));
}

/** avsc refuses names and defaults that registries accept, such as a hyphen in a namespace, so it is given neither. */
function translate(schema: Schema | undefined, namespace: string, names: Names): ReadSchema {
  if (typeof schema === 'string') {
    const known = names.get(`${namespace}.${schema}`) ?? names.get(schema);
    if (!known) throw new Error(`it uses the unknown type ${schema}`);
    return known;
  }
  if (Array.isArray(schema)) return schema.map((branch) => translate(branch, namespace, names));
  const definition = schema as Definition | undefined;
  if (!definition?.type) throw new Error('a type is missing in it');
  const { type, name } = definition;
  if (name === undefined || !['record', 'error', 'enum', 'fixed'].includes(String(type)))
    return translateDefinition(definition, namespace, names);
  const fullName = name.includes('.') ? name : [definition.namespace ?? namespace, name].filter(Boolean).join('.');
  const ownNamespace = fullName.replace(/\.?[^.]*$/, '');
  // A record may hold itself, so it is named before its fields are translated.
  const alias = `T${++namesMade}`;
  names.set(fullName, alias);
  const translated = translateDefinition({ ...definition, name: fullName }, ownNamespace, names);
  if (type === 'record' || type === 'error') return Object.assign(translated, { name: alias });
  names.set(fullName, translated);
  return translated;
}

function translateDefinition(definition: Definition, namespace: string, names: Names): ReadSchema {
  const { type, name, logicalType, 'connect.name': connectName, size = 0 } = definition;
  const inner = (schema: Schema | undefined): ReadSchema => translate(schema, namespace, names);
  const time = TIME_FORMATS.get(connectName) ?? TIME_FORMATS.get(logicalType);
  if (time && (type === 'int' || type === 'long')) return integer((count) => time(BigInt(count)));
  const isDecimal = logicalType === 'decimal' || connectName === 'org.apache.kafka.connect.data.Decimal';
  const scale = Number(definition.scale ?? definition['connect.parameters']?.scale ?? 0);
  switch (type) {
    case 'bytes':
    case 'fixed':
      return asJson<Buffer>({ type, size }, (bytes) => (isDecimal ? decimal(bytes, scale) : binary(bytes)));
    case 'enum':
      return enumOf(definition.symbols ?? []);
    case 'array':
      return asJson<string[]>({ type, items: inner(definition.items), isNested: true }, (items) => `[${items.join()}]`);
    case 'map':
      return mapOf(inner(definition.values));
    case 'record':
    case 'error':
      if (name === 'io.debezium.data.VariableScaleDecimal') return variableDecimal();
      return recordOf((definition.fields ?? []).map((field) => ({ name: field.name, type: inner(field.type) })));
    default:
      return inner(type);
  }
}

function enumOf(symbols: readonly string[]): ReadSchema {
  const quoted = symbols.map((symbol) => JSON.stringify(symbol));
  return asJson<number>({ type: 'int' }, (index) => {
    const symbol = quoted[index];
    if (symbol === undefined) throw new RangeError(UNKNOWN_CHOICE);
    return symbol;
  });
}

/** A map has the bytes of an array of pairs. Read as an object, it would reorder numeric keys and lose `__proto__`. */
function mapOf(values: ReadSchema): ReadSchema {
  const fields = [
    { name: 'key', type: STRING },
    { name: 'value', type: values },
  ];
  const items = asJson<Record<string, string>>({ type: 'record', fields }, ({ key, value }) => `${key}:${value}`);
  return asJson<string[]>({ type: 'array', items, isNested: true }, (pairs) => `{${pairs.join()}}`);
}

function recordOf(named: readonly { readonly name: string; readonly type: ReadSchema }[]): ReadSchema {
  const fields = named.map(({ name, type }, index) => ({
    name: `f${index}`,
    type,
    label: `${index > 0 ? ',' : ''}${JSON.stringify(name)}:`,
  }));
  return asJson<Record<string, string>>({ type: 'record', fields, isNested: true }, (record) => {
    let json = '{';
    for (const { name, label } of fields) json += label + record[name];
    return `${json}}`;
  });
}

function variableDecimal(): ReadSchema {
  const fields = [
    { name: 'scale', type: 'int' },
    { name: 'value', type: 'bytes' },
  ];
  return asJson<{ scale: number; value: Buffer }>({ type: 'record', fields }, ({ scale, value }) =>
    decimal(value, scale),
  );
}
