// Formats the values that Avro and Kafka Connect hold as bare integers and bytes.

const DAY_MS = 86_400_000;
const LATEST_MS = Date.UTC(9999, 11, 31, 23, 59, 59, 999);
const EARLIEST_MS = -62_135_596_800_000;
const MOST_DIGITS = 1000;

/** Bytes are an unscaled integer: big-endian, two's complement. */
export function decimal(bytes: Buffer, scale: number): string {
  if (bytes.length === 0 || bytes.length > MOST_DIGITS || !(Math.abs(scale) <= MOST_DIGITS))
    throw new RangeError(`a decimal in it is empty, or has over ${MOST_DIGITS} digits`);
  const unscaled = BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString('hex')}`));
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Without quotes or a zone. Outside the years 1 to 9999 it is text that no contract takes for a time. */
function iso(count: bigint, digits: number): string | undefined {
  const unit = 10n ** BigInt(digits);
  const fraction = ((count % unit) + unit) % unit;
  const ms = Number((count - fraction) / unit) * 1000;
  if (ms > LATEST_MS || ms < EARLIEST_MS) return undefined;
  return `${new Date(ms).toISOString().slice(0, 19)}.${String(fraction).padStart(digits, '0')}`;
}

type TimeFormat = (count: bigint) => string;

function quoted(count: bigint, text: string | undefined): string {
  return `"${text ?? (count < 0n ? '-infinity' : 'infinity')}"`;
}

const date: TimeFormat = (days) => quoted(days, iso(days * BigInt(DAY_MS), 3)?.slice(0, 10));

function time(digits: number): TimeFormat {
  // PostgreSQL's 24:00 would otherwise pass for the start of the day.
  return (count) => quoted(count, iso(count, digits)?.replace('1970-01-01T', '').replace('1970-01-02T00', '24'));
}

function timestamp(digits: number, zone: '' | 'Z'): TimeFormat {
  return (count) => quoted(count, iso(count, digits)?.concat(zone));
}

/** By `connect.name` or `logicalType`. Debezium's timestamps are those of columns without a zone. */
export const TIME_FORMATS: ReadonlyMap<unknown, TimeFormat> = new Map([
  ['date', date],
  ['time-millis', time(3)],
  ['time-micros', time(6)],
  ['timestamp-millis', timestamp(3, 'Z')],
  ['timestamp-micros', timestamp(6, 'Z')],
  ['timestamp-nanos', timestamp(9, 'Z')],
  ['local-timestamp-millis', timestamp(3, '')],
  ['local-timestamp-micros', timestamp(6, '')],
  ['local-timestamp-nanos', timestamp(9, '')],
  ['org.apache.kafka.connect.data.Date', date],
  ['org.apache.kafka.connect.data.Time', time(3)],
  ['org.apache.kafka.connect.data.Timestamp', timestamp(3, '')],
  ['io.debezium.time.Date', date],
  ['io.debezium.time.Time', time(3)],
  ['io.debezium.time.MicroTime', time(6)],
  ['io.debezium.time.NanoTime', time(9)],
  ['io.debezium.time.Timestamp', timestamp(3, '')],
  ['io.debezium.time.MicroTimestamp', timestamp(6, '')],
  ['io.debezium.time.NanoTimestamp', timestamp(9, '')],
]);
