import { groupBy } from '../../core/collections.js';
import { identifier, literal, literals } from '../../core/sql.js';
import { fold } from '../columns.js';
import type { NumberColumn } from '../expected-columns.js';
import { MAX_RECORD, MIB } from '../limits.js';
import type { ReadRequest } from '../reading.js';
import { bufferOptions, readCsvSql } from '../scratch.js';
import type { Surveyed } from './lines.js';
import type { Field, Survey } from './survey.js';

const DECIMAL = 'org.apache.kafka.connect.data.Decimal';
const VARIABLE_DECIMAL = 'io.debezium.data.VariableScaleDecimal';
const TIME_TYPE = /^(?:io\.debezium\.time|org\.apache\.kafka\.connect\.data)\.(Micro|Nano)?(Date|Time|Timestamp)$/;

/** DuckDB reads a fraction as a double, which holds 15 digits for sure. */
const LONG_FRACTION = String.raw`[:,\[]\s*-?(?:\d{15,}\.\d|${Array.from({ length: 14 }, (_, index) => String.raw`\d{${index + 1}}\.\d{${15 - index}}`).join('|')})`;

/** One key of the events' rows. */
interface Cell {
  readonly key: string;
  /** Its place in the list `_cells`, from 1. */
  readonly position: number;
  /** Set if the contract maps it to a number. */
  readonly mapped?: NumberColumn;
  /** What each schema that has it says of it. Schemas count from 1. */
  readonly described: readonly { readonly schema: number; readonly field: Field }[];
  /** Text from a connector in mode precise may be bytes. */
  readonly mayBeBytes: boolean;
}

/** The values of the macro `format_debezium_events`. `names` gives the name in bronze of each key. */
export function templateValues(
  { file, survey }: Surveyed,
  names: ReadonlyMap<string, string>,
  { expected, settings }: ReadRequest,
): object {
  const numbers = new Map(expected.numbers?.map((number) => [fold(number.name), number]));
  const cells = Array.from(names, ([key, name], index) => ({
    column: identifier(name),
    ...cellValues({
      key,
      position: index + 1,
      mapped: numbers.get(fold(name)),
      described: [...survey.schemas.values()].flatMap((fields, at) => {
        const field = fields.get(key);
        return field ? { schema: at + 1, field } : [];
      }),
      mayBeBytes: settings.decimal_handling === 'precise',
    }),
  }));
  const options = [
    `delim = chr(1), quote = '', escape = ''`,
    ...bufferOptions(file.size, file.isSampled ? 2 * MIB : 8 * MAX_RECORD),
  ];
  return {
    lines: readCsvSql(file.path, ['_line'], options),
    // The lines that stand for bad records are bare.
    has_bare: survey.hasBare || !file.isSampled,
    has_wrapped: survey.hasWrapped,
    schemas: [...survey.schemas.keys()].map(literal),
    sample: file.isSampled && sampleValues(survey),
    cells,
    columns: Array.from(
      groupBy(cells, ({ column }) => column),
      ([name, own]) => ({ name, cells: own }),
    ),
  };
}

function sampleValues({ tables, shapes }: Survey): object {
  const tablesWhere = (isOwn: boolean): object[] =>
    [...tables]
      .filter(([, isTaken]) => isTaken === isOwn)
      .map(([name]) => {
        const [db = '', schema = '', ...table] = name.split('.');
        return { db: literal(db), schema: literal(schema), table: literal(table.join('.')) };
      });
  return {
    own_tables: tablesWhere(true),
    other_tables: tablesWhere(false),
    shapes: [...shapes.values()].map(literals),
    long_fraction: literal(LONG_FRACTION),
  };
}

function cellValues(cell: Cell): object {
  const { key, position, mapped, described, mayBeBytes } = cell;
  const text = `_cells[${position}]`;
  const scale = scaleSql(cell);
  return {
    position,
    text,
    pointer: literal(`/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`),
    string_start: literal(`${JSON.stringify(key)}:"`),
    is_decimal: Boolean(scale || mapped) || described.some(({ field }) => field.name === VARIABLE_DECIMAL),
    scale,
    unscaled_column: `_unscaled_${position}`,
    scale_column: `_scale_${position}`,
    lacks_scale: mayBeBytes && mapped !== undefined && !mapped.isPlain && mapped.scale === undefined,
    mapped_name: literal(mapped?.name),
    described_by: described.map(({ schema }) => schema),
    // A count that is mapped to a number stays a count.
    times: (mapped ? [] : described).flatMap(({ schema, field }) => {
      const value = timeSql(text, field);
      return value ? { schema, value } : [];
    }),
  };
}

/** An event's own schema outranks the contract. Empty when neither gives a scale. */
function scaleSql({ mapped, described, mayBeBytes }: Cell): string {
  const fromContract = (mayBeBytes ? mapped?.scale : undefined) ?? null;
  const fromSchemas = described.map(({ schema, field }) => {
    const scale = field.name === DECIMAL ? Number(field.parameters?.scale) : Number.NaN;
    return { schema, scale: Number.isInteger(scale) ? scale : null };
  });
  if (fromContract === null && fromSchemas.every(({ scale }) => scale === null)) return '';
  const branches = fromSchemas.map(({ schema, scale }) => `when _schema = ${schema} then ${scale}`);
  return branches.length > 0 ? `case ${branches.join(' ')} else ${fromContract} end` : String(fromContract);
}

/** The date or time that a count stands for, if the schema calls it one. */
function timeSql(text: string, field: Field): string | undefined {
  const [, unit, kind] = TIME_TYPE.exec(field.name ?? '') ?? [];
  if (!kind) return undefined;
  const count = `cast(${text} as bigint)`;
  if (kind === 'Date') return `date '1970-01-01' + cast(${count} as integer)`;
  const micros = unit === 'Nano' ? `epoch_us(make_timestamp_ns(${count}))` : unit ? count : `${count} * 1000`;
  return kind === 'Time' ? `to_microseconds(${micros})` : `make_timestamp(${micros})`;
}
