import { AvroInput } from './input.js';
import { decimal, TIME_SPELLINGS } from './logical.js';

/** Reads one value, and gives it as JSON. */
type Read = (input: AvroInput) => string;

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

const PRIMITIVES: readonly (readonly [string, Read])[] = [
  ['null', () => 'null'],
  ['boolean', (input) => String(input.int(1) !== 0)],
  ['int', (input) => String(input.exactLong())],
  ['long', (input) => String(input.exactLong())],
  ['float', (input) => float(input.take(4).readFloatLE(), true)],
  ['double', (input) => float(input.take(8).readDoubleLE(), false)],
  ['bytes', (input) => binary(input.sized())],
  ['string', (input) => JSON.stringify(input.text())],
];

/**
 * Makes the function that turns an Avro value into JSON whose values need no schema: all the digits of decimals and
 * longs, and times in ISO 8601. `references` are the schemas that define the names it uses, each before its users.
 */
export function avroToJson(schema: Schema, references: readonly Schema[] = []): (bytes: Buffer) => string {
  const names = new Map<string, Read>(PRIMITIVES);
  for (const reference of references) compile(reference, '', names);
  const read = compile(schema, '', names);
  return (bytes) => {
    const input = new AvroInput(bytes);
    const json = read(input);
    if (input.left > 0) throw new RangeError('bytes are left over at its end');
    return json;
  };
}

function compile(schema: Schema | undefined, namespace: string, names: Map<string, Read>): Read {
  if (typeof schema === 'string') {
    const known = names.get(`${namespace}.${schema}`) ?? names.get(schema);
    if (!known) throw new Error(`it uses the unknown type ${schema}`);
    return known;
  }
  if (Array.isArray(schema)) {
    const branches = schema.map((branch) => compile(branch, namespace, names));
    return (input) => input.oneOf(branches)(input);
  }
  const definition = schema as Definition | undefined;
  if (!definition?.type) throw new Error('a type is missing in it');
  const { type, name } = definition;
  if (name === undefined || !['record', 'error', 'enum', 'fixed'].includes(String(type)))
    return compileDefinition(definition, namespace, names);
  const fullName = name.includes('.') ? name : [definition.namespace ?? namespace, name].filter(Boolean).join('.');
  // A record may hold itself.
  names.set(fullName, (input) => read(input));
  const read = compileDefinition({ ...definition, name: fullName }, fullName.replace(/\.?[^.]*$/, ''), names);
  return read;
}

function compileDefinition(definition: Definition, namespace: string, names: Map<string, Read>): Read {
  const { type, name, logicalType, 'connect.name': connectName, size = 0 } = definition;
  const inner = (schema: Schema | undefined): Read => compile(schema, namespace, names);
  const time = TIME_SPELLINGS.get(connectName) ?? TIME_SPELLINGS.get(logicalType);
  if (time && (type === 'int' || type === 'long')) return (input) => time(BigInt(input.exactLong()));
  const isDecimal = logicalType === 'decimal' || connectName === 'org.apache.kafka.connect.data.Decimal';
  const scale = Number(definition.scale ?? definition['connect.parameters']?.scale ?? 0);
  switch (type) {
    case 'bytes':
      return isDecimal ? (input) => decimal(input.sized(), scale) : inner(type);
    case 'fixed':
      return (input) => (isDecimal ? decimal(input.take(size), scale) : binary(input.take(size)));
    case 'enum': {
      const symbols = (definition.symbols ?? []).map((symbol) => JSON.stringify(symbol));
      return (input) => input.oneOf(symbols);
    }
    case 'array': {
      const item = inner(definition.items);
      return (input) => input.nested(() => `[${input.items(() => item(input))}]`);
    }
    case 'map': {
      const value = inner(definition.values);
      return (input) => input.nested(() => `{${input.items(() => `${JSON.stringify(input.text())}:${value(input)}`)}}`);
    }
    case 'record':
    case 'error': {
      if (name === 'io.debezium.data.VariableScaleDecimal') return variableDecimal;
      const fields = (definition.fields ?? []).map(
        (field) => [`${JSON.stringify(field.name)}:`, inner(field.type)] as const,
      );
      return (input) => input.nested(() => `{${fields.map(([label, read]) => label + read(input)).join()}}`);
    }
    default:
      return inner(type);
  }
}

function variableDecimal(input: AvroInput): string {
  const scale = input.zigzag();
  return decimal(input.sized(), scale);
}
