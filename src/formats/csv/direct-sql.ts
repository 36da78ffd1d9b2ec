import { identifier, literal, literals } from '../../core/sql.js';
import { MIB } from '../limits.js';
import type { ScannedFile } from '../reading.js';
import { bufferOptions, readCsvSql } from '../scratch.js';
import { isFilled, RULE_MARKS } from '../shared/table/cells.js';
import { LABEL_PATTERN } from '../shared/table/labels.js';
import type { RecordShape } from '../shared/table/shape.js';
import type { Layout } from './layout.js';

/** A longer line is an error to DuckDB, which sends the file to the streamed reader. */
const LONGEST_LINE = 2 * MIB;

const field = (at: number): string => `f${at}`;

/**
 * Reads files as they are, below `skipped` lines, and fails on any row that the streamed reader should look at. Leaving
 * such a row out would not do: DuckDB may start a row at a lone carriage return, and the count would come out right.
 */
export function directSql(
  layout: Layout,
  shape: RecordShape | undefined,
  skipped: number,
): (files: readonly ScannedFile[]) => string {
  const { fields } = layout.table;
  const all = fieldsOf(layout);
  const options = [
    `delim = ${literal(layout.dialect.delimiter)}, quote = '"', escape = '"', skip = ${skipped}, strict_mode = true`,
    // No field of one line can be a line feed, so only a missing field is NULL.
    'nullstr = chr(10)',
  ];
  // Even when strict, DuckDB drops an empty field too many, which an unquoted separator in a value can cause.
  // A spare column shows it. Its padding makes a line break in quotes an error, which suits the short cut.
  options.push('null_padding = true');
  const isWhole = [`${field(fields - 1)} is not null`, 'spare is null'];
  return (files) => {
    const buffers = bufferOptions(Math.max(0, ...files.map(({ size }) => size)), LONGEST_LINE);
    const index = files.length > 1 ? ', cast(file_index as integer) as _file_index' : '';
    const paths = files.map(({ path }) => path);
    return recordsSql(layout, shape, readCsvSql(paths, [...all, 'spare'], [...options, ...buffers]), index, isWhole);
  };
}

function fieldsOf({ table }: Layout): string[] {
  return Array.from({ length: table.fields }, (_, at) => field(at));
}

/** Names the fields of `from`. `carried` continues the select list. */
export function recordsSql(
  layout: Layout,
  shape: RecordShape | undefined,
  from: string,
  carried: string,
  checks: readonly string[] = [],
): string {
  const { columns, positions } = layout.table;
  const all = fieldsOf(layout);
  const conditions = [
    isOrdinary(layout, shape, all),
    ...all.filter((_, at) => !positions.includes(at)).map((unnamed) => `${unnamed} = ''`),
    ...checks,
  ];
  const values = columns.map((name, at) => `nullif(${field(positions[at] ?? at)}, '') as ${identifier(name)}`);
  return `select ${values.join(', ')}, null::varchar as _malformed, null::varchar as _raw_text${carried}
from ${from}
where case when ${conditions.join(' and ')} then true else error('a row needs a closer look') end`;
}

/** False for all that may be a blank row, a repeated header, a total or a note. Most rows pass at a glance. */
function isOrdinary({ table, sample }: Layout, shape: RecordShape | undefined, all: readonly string[]): string {
  const valuesAt = (at: number): string[] => sample.map(({ cells }) => cells[at] ?? '');
  const always = (test: RegExp): string[] =>
    table.positions.filter((at) => valuesAt(at).every((value) => test.test(value))).map(field);
  const names = (table.header ?? []).filter(isFilled);
  const [witness] = names.some((name) => /^\d/.test(name)) ? [] : always(/^\d/);
  const isRecord = shape ? plainRecordSql(shape, valuesAt) : [];
  const quickLook = witness ? [...new Set([startsWithDigit(witness), ...isRecord])].join(' and ') : 'false';

  const closeLook = [`regexp_matches(concat(${all.join(', ')}), '[^\\s\\pZ\\p{Cc}\\x{feff}${RULE_MARKS}]')`];
  if (shape)
    closeLook.push(`case when ${isRecord.join(' and ') || 'false'} then true else not (${oddSql(shape, all)}) end`);
  const telling = [...new Set([...always(/[a-z\d]/i), ...table.positions.map(field)])].slice(0, 2);
  if (names.length > 0) closeLook.push(`not (${mayBeHeader(names, telling)})`);
  return `case when ${quickLook} then true else ${closeLook.join(' and ')} end`;
}

function startsWithDigit(name: string): string {
  return `${name} >= '0' and ${name} < ':'`;
}

function hasLabel(text: string): string {
  return `regexp_matches(${text}, ${literal(`(?im)${LABEL_PATTERN}`)})`;
}

function isAnchored(name: string): string {
  return `(regexp_matches(${name}, '\\d') and not ${hasLabel(name)})`;
}

/** Conditions that cost next to nothing, and hold for a row that is written as the first ones are. */
function plainRecordSql({ usual, anchors, key, kinds }: RecordShape, valuesAt: (at: number) => string[]): string[] {
  const filled = usual.map((at) =>
    valuesAt(at).some((value) => value.startsWith(' ')) ? `ltrim(${field(at)}) <> ''` : `${field(at)} >= '!'`,
  );
  const anchored = anchors.flatMap((at) => {
    const [name, values] = [field(at), valuesAt(at).filter(isFilled)];
    const prefix = /^\D*/.exec(values[0] ?? '')?.[0] ?? '';
    const starts = (value: string): boolean => value.startsWith(prefix) && /^\d/.test(value.slice(prefix.length));
    const length = Buffer.byteLength(values[0] ?? '');
    const start =
      prefix === ''
        ? startsWithDigit(name)
        : `${name} >= ${literal(`${prefix}0`)} and ${name} < ${literal(`${prefix}:`)}`;
    // "4000 Total" starts as an id does.
    const isWord = values.every((value) => !value.includes(' ')) && `not contains(${name}, ' ')`;
    const isAsLong = values.every((value) => Buffer.byteLength(value) === length) && `strlen(${name}) = ${length}`;
    const rest = (kinds[at] === 'date' && isAsLong) || isWord;
    return rest && values.every(starts) ? [start, rest] : isAnchored(name);
  });
  const text = key !== undefined && anchors.length === 0 ? [`not ${hasLabel(field(key))}`] : [];
  return [...filled, ...anchored, ...text];
}

/** `RecordShape.isOdd` in SQL. */
function oddSql({ usual, anchors, date, key, manyGaps, someGaps }: RecordShape, all: readonly string[]): string {
  const isBlank = (at: number): string => `ltrim(${field(at)}) = ''`;
  const gaps = ['0', ...usual.map((at) => `if(${isBlank(at)}, 1, 0)`)];
  const first = date ?? key;
  const isWords = first !== undefined && anchors.includes(first) ? `not ${isAnchored(field(first))}` : 'false';
  const fewest =
    first === undefined
      ? manyGaps
      : `case when ${isBlank(first)} then ${someGaps} when ${isWords} then 1 else ${manyGaps} end`;
  return `list_sum([${gaps.join(', ')}]) >= ${fewest} or ${hasLabel(`concat_ws(chr(10), ${all.join(', ')})`)}`;
}

/** Compares only the plain letters and digits, so that it errs on the side of a closer look. */
function mayBeHeader(names: readonly string[], fields: readonly string[]): string {
  const forms = names.flatMap((name) => [name, name.toUpperCase(), name.normalize('NFD'), name.normalize('NFC')]);
  const letters = new Set(['', ...forms.map((name) => name.replace(/[^a-z\d]/gi, '').toLowerCase())]);
  // DuckDB would turn `in` or `list_contains` into a join, which reads every row and does not keep their order.
  const isName = (name: string): string =>
    `list_position([${literals([...letters])}], lower(regexp_replace(${name}, '[^A-Za-z0-9]+', '', 'g'))) is not null`;
  return fields.map(isName).join(' and ');
}
