import { literal } from '../../core/sql.js';
import type { NumberColumn } from '../expected-columns.js';
import type { Field } from './survey.js';

/** One column of a row, in SQL. */
export interface Cell {
  /** Its key in the event. */
  readonly key: string;
  /** The value as text, without its JSON type. */
  readonly text: string;
  readonly number?: NumberColumn;
  /** What each schema says of it, with the condition that an event has that schema. */
  readonly described: readonly { readonly when: string; readonly field: Field }[];
  /** Text from a connector in mode precise may be bytes. */
  readonly mayBeBytes: boolean;
}

const DECIMAL = 'org.apache.kafka.connect.data.Decimal';
const VARIABLE_DECIMAL = 'io.debezium.data.VariableScaleDecimal';
const TIME_TYPE = /^(?:io\.debezium\.time|org\.apache\.kafka\.connect\.data)\.(Micro|Nano)?(Date|Time|Timestamp)$/;
const BASE64 = literal('(?:[A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]{2}');
const LARGEST_SCALE = 1000;

export function pointer(key: string): string {
  return literal(`/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`);
}

/** The text "1234" is three bytes, and the number 1234 is not. Most values tell without another look at the JSON. */
function isBytes({ key, text }: Cell): string {
  const isString = `contains(_row, ${literal(`${JSON.stringify(key)}:"`)}) and json_type(_row, ${pointer(key)}) = 'VARCHAR'`;
  return `case when suffix(${text}, '=') then true when strlen(${text}) % 4 = 0 and not contains(${text}, '.') then ${isString} else false end`;
}

function scaleOf({ number, described, mayBeBytes }: Cell): string | undefined {
  const fromContract = String((mayBeBytes ? number?.scale : undefined) ?? null);
  const fromSchemas = described.map(({ when, field }) => {
    const scale = field.name === DECIMAL ? Number(field.parameters?.scale) : Number.NaN;
    return { when, scale: String(Number.isInteger(scale) ? scale : null) };
  });
  if ([fromContract, ...fromSchemas.map(({ scale }) => scale)].every((scale) => scale === 'null')) return undefined;
  if (fromSchemas.length === 0) return fromContract;
  return `case ${fromSchemas.map(({ when, scale }) => `when ${when} then ${scale}`).join(' ')} else ${fromContract} end`;
}

/** The bytes of a cell that holds a decimal, and their scale. Undefined for a column that never does. */
export function decimalParts(cell: Cell): { bytes: string; scale: string } | undefined {
  const { text } = cell;
  const scale = scaleOf(cell);
  if (!scale && !cell.number && !cell.described.some(({ field }) => field.name === VARIABLE_DECIMAL)) return undefined;
  const isPair = `prefix(${text}, '{')`;
  const fixed = scale ? ` when ${scale} is not null and ${isBytes(cell)} then ${text}` : '';
  return {
    bytes: `try(from_base64(case when ${isPair} then ${text} ->> 'value'${fixed} end))`,
    scale: `case when ${isPair} then try(cast(${text} ->> 'scale' as integer)) else ${scale ?? 'null'} end`,
  };
}

/** Big-endian two's complement, as text. NULL past 128 bits, where no decimal type would hold it anyway. */
export function unscaledSql(bytes: string): string {
  const widened = (size: number, type: string): string =>
    `cast(cast(cast(repeat(case when ${bytes} >= '\\x80'::blob then '\\xFF'::blob else '\\x00'::blob end, ${size} - octet_length(${bytes})) || ${bytes} as bit) as ${type}) as varchar)`;
  return `case when octet_length(${bytes}) between 1 and 8 then ${widened(8, 'bigint')} when octet_length(${bytes}) between 9 and 16 then ${widened(16, 'hugeint')} end`;
}

export function decimalText(unscaled: string, scale: string): string {
  const digits = `ltrim(${unscaled}, '-')`;
  return `case
    when ${unscaled} is null or abs(${scale}) > ${LARGEST_SCALE} then null
    when ${scale} <= 0 then ${unscaled} || repeat('0', -${scale})
    when strlen(${unscaled}) > ${scale} + 1 then left(${unscaled}, -${scale}) || '.' || right(${unscaled}, ${scale})
    else left(${unscaled}, -strlen(${digits})) || regexp_replace(lpad(${digits}, ${scale} + 1, '0'), '^.', '\\0.')
  end`;
}

/** A count that a schema calls a date or a time, as ISO text. A column that is mapped to a number stays a count. */
export function timeText({ text, described, number }: Cell): string | undefined {
  const cases = (number ? [] : described).flatMap(({ when, field }) => {
    const [, unit, kind] = TIME_TYPE.exec(field.name ?? '') ?? [];
    if (!kind) return [];
    const count = `cast(${text} as bigint)`;
    const micros = unit === 'Nano' ? `epoch_us(make_timestamp_ns(${count}))` : unit ? count : `${count} * 1000`;
    const value =
      kind === 'Date'
        ? `date '1970-01-01' + cast(${count} as integer)`
        : kind === 'Time'
          ? `to_microseconds(${micros})`
          : `make_timestamp(${micros})`;
    return `when ${when} then try(cast(${value} as varchar))`;
  });
  return cases.length > 0 ? `case ${cases.join(' ')} end` : undefined;
}

/** A branch of a `case` that gives the reason, for bytes of unknown scale. Some of those would pass for digits. */
export function unknownScale(cell: Cell): string | undefined {
  const { number, text, described, mayBeBytes } = cell;
  if (!mayBeBytes || !number || number.isPlain || number.scale !== undefined) return undefined;
  const advice =
    '", which may be a decimal in bytes. Give its mapping a source_type such as decimal(12,2), or string if it is text; or set document.decimal_handling';
  const conditions = [...described.map(({ when }) => `(${when}) is not true`), isBytes(cell)];
  return `when case when ${conditions.join(' and ')} then regexp_full_match(${text}, ${BASE64}) end
    then ${literal(`has "${number.name}" as "`)} || left(${text}, 80) || ${literal(advice)}`;
}
