import { identifier, literal, literals } from '../../../warehouse/sql.js';
import { MIB } from '../limits.js';
import type { ScannedFile } from '../reading.js';
import { bufferOptions, readCsvSql } from '../scratch.js';
import { isFilled } from '../table/cells.js';
import { TOTAL_PATTERN } from '../table/labels.js';
import type { RecordShape } from '../table/shape.js';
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
  const isAlways = (at: number, test: RegExp): boolean => sample.every(({ cells }) => test.test(cells[at] ?? ''));
  const always = (test: RegExp): string[] => table.positions.filter((at) => isAlways(at, test)).map(field);
  const names = (table.header ?? []).filter(isFilled);
  const [witness] = names.some((name) => /^\d/.test(name)) ? [] : always(/^\d/);
  const odd = shape && oddSql(shape, all, isAlways);
  const quickLook = witness ? [startsWithDigit(witness), ...(odd?.passes ?? [])].join(' and ') : 'false';

  const closeLook = [`regexp_matches(concat(${all.join(', ')}), '[^\\s\\pZ\\p{Cc}\\x{feff}]')`];
  if (odd) closeLook.push(`not (${odd.isOdd})`);
  const telling = [...new Set([...always(/[a-z\d]/i), ...table.positions.map(field)])].slice(0, 2);
  if (names.length > 0) closeLook.push(`not (${mayBeHeader(names, telling)})`);
  return `case when ${quickLook} then true else ${closeLook.join(' and ')} end`;
}

function startsWithDigit(name: string): string {
  return `${name} >= '0' and ${name} < ':'`;
}

/** `RecordShape.isOdd` in SQL, and cheaper conditions under which a row is not odd. */
function oddSql(
  { usual, anchors, date, key, manyGaps, someGaps }: RecordShape,
  all: readonly string[],
  isAlways: (at: number, test: RegExp) => boolean,
): { isOdd: string; passes: string[] } {
  const hasValue = (at: number): string => `(${field(at)} >= '!' or ltrim(${field(at)}) <> '')`;
  const hasLabel = (text: string): string => `regexp_matches(${text}, ${literal(`(?im)${TOTAL_PATTERN}`)})`;
  const isAnchored = (at: number): string => {
    const name = field(at);
    const thorough = `regexp_matches(${name}, '\\d') and not ${hasLabel(name)}`;
    // A label that starts with a digit has a space or a hyphen before its word, and ends with that.
    return isAlways(at, /^\d/)
      ? `case when ${startsWithDigit(name)} and ${startsWithDigit(`right(${name}, 1)`)} then true else ${thorough} end`
      : `(${thorough})`;
  };
  const anyLabel = hasLabel(`concat_ws(chr(10), ${all.join(', ')})`);
  const passes = [...usual.map(hasValue), ...(anchors.length > 0 ? anchors.map(isAnchored) : [`not ${anyLabel}`])];
  const gaps = `list_sum([false, ${usual.map((at) => `not ${hasValue(at)}`).join(', ')}]::integer[])`;
  const first = date ?? key;
  const lacksFirst =
    first === undefined
      ? []
      : `if(${hasValue(first)}, ${anchors.includes(first) ? `not ${isAnchored(first)} and ${gaps} > 0` : 'false'}, ${gaps} >= ${someGaps})`;
  const signs = [`${gaps} >= ${manyGaps}`, anyLabel].concat(lacksFirst);
  return { isOdd: `case when ${passes.join(' and ')} then false else ${signs.join(' or ')} end`, passes };
}

/** Compares only the plain letters and digits, so that it errs on the side of a closer look. */
function mayBeHeader(names: readonly string[], fields: readonly string[]): string {
  const spellings = names.flatMap((name) => [name, name.toUpperCase(), name.normalize('NFD'), name.normalize('NFC')]);
  const letters = new Set(['', ...spellings.map((name) => name.replace(/[^a-z\d]/gi, '').toLowerCase())]);
  // DuckDB would turn `in` into a join, and so work it out for every row.
  const isName = (name: string): string =>
    `list_contains([${literals([...letters])}], lower(regexp_replace(${name}, '[^A-Za-z0-9]+', '', 'g')))`;
  return fields.map(isName).join(' and ');
}
