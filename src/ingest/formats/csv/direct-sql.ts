import { identifier, literal, literals } from '../../../warehouse/sql.js';
import { MIB } from '../limits.js';
import type { ScannedFile } from '../reading.js';
import { bufferOptions, readCsvSql } from '../scratch.js';
import { isFilled } from '../table/cells.js';
import { TOTAL_WORDS } from '../table/totals.js';
import type { Layout } from './layout.js';

/** A longer line is an error to DuckDB, which sends the file to the streamed reader. */
const LONGEST_LINE = 2 * MIB;

const field = (at: number): string => `f${at}`;

/**
 * Reads files as they are, below `skipped` lines, and fails on any row that the streamed reader should look at. Leaving
 * such a row out would not do: DuckDB may start a row at a lone carriage return, and the count would come out right.
 */
export function directSql(layout: Layout, skipped: number): (files: readonly ScannedFile[]) => string {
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
    return recordsSql(layout, readCsvSql(paths, [...all, 'spare'], [...options, ...buffers]), index, isWhole);
  };
}

function fieldsOf({ table }: Layout): string[] {
  return Array.from({ length: table.fields }, (_, at) => field(at));
}

/** Names the fields of `from`. `carried` continues the select list. */
export function recordsSql(layout: Layout, from: string, carried: string, checks: readonly string[] = []): string {
  const { columns, positions } = layout.table;
  const all = fieldsOf(layout);
  const conditions = [
    isOrdinary(layout, all),
    ...all.filter((_, at) => !positions.includes(at)).map((unnamed) => `${unnamed} = ''`),
    ...checks,
  ];
  const values = columns.map((name, at) => `nullif(${field(positions[at] ?? at)}, '') as ${identifier(name)}`);
  return `select ${values.join(', ')}, null::varchar as _malformed, null::varchar as _raw_text${carried}
from ${from}
where case when ${conditions.join(' and ')} then true else error('a row needs a closer look') end`;
}

/** False for all that may be a blank row, a repeated header, a subtotal or a note. Most rows pass at a glance. */
function isOrdinary({ table, sample }: Layout, all: readonly string[]): string {
  const always = (test: (cell: string) => boolean): string[] =>
    table.positions.filter((at) => sample.every(({ cells }) => test(cells[at] ?? ''))).map(field);
  const startsWithDigit = (cell: string): boolean => /^\d/.test(cell);
  const names = (table.header ?? []).filter(isFilled);
  const [witness] = names.some(startsWithDigit) ? [] : always(startsWithDigit);
  const hasNoGaps = always(isFilled).map((name) => `${name} > ' '`);
  const quickLook = witness ? [`${witness} >= '0'`, `${witness} < ':'`, ...hasNoGaps].join(' and ') : 'false';

  const row = `concat_ws(chr(10), ${all.join(', ')})`;
  const label = literal(`(?im)^[\\s*=-]*(?:${TOTAL_WORDS})(?:[^a-zà-ž\\d]|$)`);
  const closeLook = [
    `regexp_matches(${row}, '[^\\s\\pZ\\p{Cc}\\x{feff}]')`,
    `(${[...hasNoGaps, 'true'].join(' and ')} or not regexp_matches(${row}, ${label}))`,
  ];
  if (hasNoGaps.length > 2) closeLook.push(`list_sum([${hasNoGaps.join(', ')}]::integer[]) > 1`);
  const telling = [...new Set([...always((cell) => /[a-z\d]/i.test(cell)), ...table.positions.map(field)])].slice(0, 2);
  if (names.length > 0) closeLook.push(`not (${mayBeHeader(names, telling)})`);
  return `case when ${quickLook} then true else ${closeLook.join(' and ')} end`;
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
