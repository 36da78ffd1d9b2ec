import fc from 'fast-check';

// Random Avro schemas and values, written here from the specification so that no test compares avsc with itself.

/** A value as Avro, and the text that it must land as. */
interface Sample {
  readonly bytes: Buffer;
  readonly json: string;
}

interface Kind {
  readonly schema: unknown;
  readonly values: fc.Arbitrary<Sample>;
}

export function varint(value: number | bigint) {
  const bytes = [];
  let rest = value < 0 ? BigInt(value) * -2n - 1n : BigInt(value) * 2n;
  for (; rest > 127n; rest /= 128n) bytes.push(Number(rest % 128n) + 128);
  return Buffer.of(...bytes, Number(rest));
}

export const sized = (bytes: Buffer) => Buffer.concat([varint(bytes.length), bytes]);

const kind = <T>(
  schema: unknown,
  values: fc.Arbitrary<T>,
  bytes: (value: T) => Buffer,
  json: (value: T) => string,
) => ({
  schema,
  values: values.map((value) => ({ bytes: bytes(value), json: json(value) })),
});
const bytesOf = (samples: Sample[]) => Buffer.concat(samples.map(({ bytes }) => bytes));
const jsonOf = (samples: Sample[]) => samples.map(({ json }) => json).join();
const member = (name: string, { bytes, json }: Sample) => ({ bytes, json: `${JSON.stringify(name)}:${json}` });

const longs = fc
  .integer({ min: 1, max: 63 })
  .chain((bits) => fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits) - 1n));
const texts = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', '2', '1', '\ufffd', '"\\\n'));
const binaries = (constraints = {}) => fc.uint8Array(constraints).map((bytes) => Buffer.from(bytes));
const base64 = (bytes: Buffer) => `"${bytes.toString('base64')}"`;
const bigEndian = (value: bigint) => Buffer.from(BigInt.asUintN(64, value).toString(16).padStart(16, '0'), 'hex');
const cents = (value: bigint) =>
  String(value).replace(/\d+/, (digits) => digits.padStart(3, '0').replace(/..$/, '.$&'));
const times = fc.integer({ min: -(2 ** 45), max: 2 ** 47 });
const SYMBOLS = ['PAYMENT', 'ÅTERBETALNING'];

const UNNAMED: Kind[] = [
  kind('null', fc.constant(null), () => Buffer.of(), String),
  kind('boolean', fc.boolean(), (value) => Buffer.of(Number(value)), String),
  kind('int', fc.integer(), varint, String),
  kind('long', longs, varint, String),
  kind(
    'float',
    fc.nat(99_999).map((n) => n / 100),
    (value) => Buffer.from(Float32Array.of(value).buffer),
    String,
  ),
  kind(
    'double',
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    (value) => Buffer.from(Float64Array.of(value).buffer),
    String,
  ),
  kind({ type: 'string' }, texts, (text) => sized(Buffer.from(text)), JSON.stringify),
  kind('bytes', binaries(), sized, base64),
  kind({ type: 'bytes', logicalType: 'decimal', scale: 2 }, longs, (value) => sized(bigEndian(value)), cents),
  kind({ type: 'long', logicalType: 'timestamp-millis' }, times, varint, (ms) => JSON.stringify(new Date(ms))),
];

const NAMED: Kind[] = [
  kind({ type: 'enum', name: 'E', symbols: SYMBOLS }, fc.nat(1), varint, (index) => `"${SYMBOLS[index]}"`),
  kind({ type: 'fixed', name: 'F', size: 3 }, binaries({ minLength: 3, maxLength: 3 }), (bytes) => bytes, base64),
  kind({ type: 'fixed', name: 'D', size: 8, logicalType: 'decimal', scale: 2 }, longs, bigEndian, cents),
];

/** An array or map comes in blocks, each of which may give its size after a negative count. */
function blocks(schema: object, items: fc.Arbitrary<Sample>, [open, close]: string): Kind {
  const block = fc.tuple(fc.array(items, { minLength: 1, maxLength: 2 }), fc.boolean());
  const write = ([own, hasSize]: [Sample[], boolean]) =>
    hasSize ? [varint(-own.length), sized(bytesOf(own))] : [varint(own.length), bytesOf(own)];
  return kind(
    schema,
    fc.array(block, { maxLength: 2 }),
    (all) => Buffer.concat([...all.flatMap(write), varint(0)]),
    (all) => open + jsonOf(all.flatMap(([own]) => own)) + close,
  );
}

const arrayOf = ({ schema, values }: Kind) => blocks({ type: 'array', items: schema }, values, '[]');

function mapOf({ schema, values }: Kind) {
  const pairs = fc
    .tuple(texts, values)
    .map(([key, { bytes, json }]) => member(key, { bytes: Buffer.concat([sized(Buffer.from(key)), bytes]), json }));
  return blocks({ type: 'map', values: schema }, pairs, '{}');
}

function unionOf(branches: Kind[]): Kind {
  const choices = branches.map(({ values }, index) =>
    values.map(({ bytes, json }) => ({ bytes: Buffer.concat([varint(index), bytes]), json })),
  );
  return { schema: branches.map(({ schema }) => schema), values: fc.oneof(...choices) };
}

/** With the names and defaults that registries take, though the specification does not. */
function recordOf(kinds: Kind[]): Kind {
  const names = ['id', '__proto__', 'belopp-öre', '1'];
  const fields = kinds.map(({ schema }, index) => ({ name: names[index], type: schema, default: 0 }));
  return kind(
    { type: 'record', name: 'Value', namespace: 'prod-eu.billing', fields },
    fc.tuple(...kinds.map(({ values }, index) => values.map((value) => member(names[index], value)))),
    bytesOf,
    (members) => `{${jsonOf(members)}}`,
  );
}

function kinds(depth: number): fc.Arbitrary<Kind> {
  const leaves = fc.constantFrom(...UNNAMED, ...NAMED);
  if (depth === 0) return leaves;
  const inner = kinds(depth - 1);
  const branches = fc.oneof(
    leaves,
    inner.map(arrayOf),
    inner.map(mapOf),
    fc.array(inner, { maxLength: 4 }).map(recordOf),
  );
  return fc.oneof(branches, branches, fc.array(branches, { minLength: 1, maxLength: 3 }).map(unionOf));
}

export const avroSamples = kinds(3).chain(({ schema, values }) => values.map((sample) => ({ schema, ...sample })));
