import { isUtf8 } from 'node:buffer';
import avro from 'avsc';
import { MAX_DEPTH, MAX_RECORD } from '../../../formats/limits.js';

// Up to this many bytes, a variable-length integer fits a double exactly.
const SHORT_INTEGER_BYTES = 7;
const LONGEST_INTEGER_BYTES = 10;
const MOST_CHARACTERS = MAX_RECORD * 4;
const CHARACTERS_PER_ITEM = 4;

export const UNKNOWN_CHOICE = 'it takes a branch or symbol that the schema lacks';

/** avsc's cursor. Past the end it reads zeros, without an error. */
interface Tap {
  readonly buf: Buffer;
  pos: number;
  isValid(): boolean;
  readLong(): number;
}

/** `value` is what avsc read, from `start` up to the tap's position. */
type ToJson<Value> = (value: Value, tap: Tap, start: number) => string;

interface JsonSchema {
  readonly type: string;
  readonly logicalType: 'json';
  readonly toJson: ToJson<never>;
  /** It is an array or object in the JSON. */
  readonly isNested?: boolean;
}

/** What avsc is given: a type that reads as JSON text, the name of one, or a union of them. */
export type ReadSchema = JsonSchema | string | readonly ReadSchema[];

export function asJson<Value>(schema: { type: string; [key: string]: unknown }, toJson: ToJson<Value>): ReadSchema {
  return { ...schema, logicalType: 'json', toJson };
}

// Of the message under way. Reading is synchronous.
let depth = 0;
let characters = 0;

/** Reads a value as JSON text. avsc trusts its input, so every value is checked here. */
class JsonType extends avro.types.LogicalType {
  readonly #schema: JsonSchema;
  readonly #reader: { _read(tap: Tap): never };

  constructor(schema: avro.Schema, options: unknown) {
    super(schema, options);
    this.#schema = schema as unknown as JsonSchema;
    this.#reader = this.underlyingType as never;
    // A union may hold an int and a long, or an array and a map, and each pair is read as one type.
    Object.defineProperty(this, 'branchName', { value: Symbol() });
  }

  _read(tap: Tap): string {
    const { type, toJson, isNested } = this.#schema;
    const [start, before] = [tap.pos, characters];
    if (isNested && ++depth >= MAX_DEPTH) throw new RangeError(`it is nested more than ${MAX_DEPTH} levels deep`);
    if (type === 'array') {
      // avsc allocates for as many items as the message claims.
      characters += Math.abs(tap.readLong()) * CHARACTERS_PER_ITEM;
      tap.pos = start;
    }
    if (!(characters <= MOST_CHARACTERS)) throw new RangeError('its lists are too long');
    const value = this.#reader._read(tap);
    if (!tap.isValid()) throw new RangeError('it is cut short');
    const json = toJson(value, tap, start);
    if (isNested) depth--;
    characters = before + json.length;
    return json;
  }
}

/** Makes the function that reads one value of the last schema. Whatever is wrong with its bytes is a RangeError. */
export function readerOf(schemas: readonly ReadSchema[]): (bytes: Buffer) => string {
  const options = { registry: {}, logicalTypes: { json: JsonType }, assertLogicalTypes: true, omitRecordMethods: true };
  const type = schemas.map((schema) => avro.Type.forSchema(schema as avro.Schema, options)).at(-1) as avro.Type;
  return (bytes) => {
    depth = 0;
    characters = 0;
    try {
      const { value, offset } = type.decode(bytes);
      if (offset < bytes.length) throw new RangeError('bytes are left over at its end');
      return value;
    } catch (error) {
      throw (error as Error).message.startsWith('invalid union index') ? new RangeError(UNKNOWN_CHOICE) : error;
    }
  };
}

const INT = avro.Type.forSchema('int');

const readOnly = (): never => {
  throw new Error('longs are only read');
};

const LONG_AS_BIGINT = avro.types.LongType.__with({
  fromBuffer: (bytes: Buffer) => bytes.readBigInt64LE(),
  toBuffer: readOnly,
  fromJSON: readOnly,
  toJSON: readOnly,
  isValid: readOnly,
  compare: readOnly,
});

/** An int or a long, with all 64 bits. Most are short, and need no bigint. */
export function integer(toJson: (value: number | bigint) => string): ReadSchema {
  return asJson<number>({ type: 'int' }, (rounded, { buf, pos }, start) => {
    const length = pos - start;
    if (length <= SHORT_INTEGER_BYTES) return toJson(rounded);
    if (length > LONGEST_INTEGER_BYTES || (length === LONGEST_INTEGER_BYTES && buf.readUInt8(pos - 1) > 1))
      throw new RangeError('a number in it is too long');
    return toJson(LONG_AS_BIGINT.decode(buf, start).value);
  });
}

/** avsc turns bytes that are not UTF-8 into U+FFFD, which a sound string may hold too. */
export const STRING: ReadSchema = asJson<string>({ type: 'string' }, (text, { buf, pos }, start) => {
  if (text.includes('\ufffd') && !isUtf8(buf.subarray(INT.decode(buf, start).offset, pos)))
    throw new RangeError('a string in it is not UTF-8');
  return JSON.stringify(text);
});
