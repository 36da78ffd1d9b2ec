import { groupBy } from '../../core/collections.js';
import { identifier, literal, literals } from '../../core/sql.js';
import { fold } from '../columns.js';
import { MAX_RECORD, MIB } from '../limits.js';
import type { ReadRequest } from '../reading.js';
import { bufferOptions, readCsvSql } from '../scratch.js';
import { OPS, ROW_OPS, SCHEMA_PART, type Survey } from './survey.js';
import { type Cell, decimalParts, decimalText, pointer, timeText, unknownScale, unscaledSql } from './values-sql.js';

/** A file with one JSON value on each line. */
export interface EventFile {
  readonly path: string;
  readonly size: number;
  /** The survey saw only its ends, so the SQL fails on any line that is unlike those. */
  readonly isSampled: boolean;
}

/** What is taken from each event. A line of our own, for a bad record, has `poison` and `raw`. */
const PATHS = {
  op: 'op',
  before: 'before',
  after: 'after',
  db: 'source.db',
  schema: 'source.schema',
  table: 'source.table',
  epoch: 'source.epoch',
  sequence: 'source.sequence',
  lsn: 'source.lsn',
  file: 'source.file',
  pos: 'source.pos',
  row: 'source.row',
  commit_lsn: 'source.commit_lsn',
  change_lsn: 'source.change_lsn',
  serial: 'source.event_serial_no',
  scn: 'source.scn',
  ts_ms: 'source.ts_ms',
  ts_us: 'source.ts_us',
  sent_ms: 'ts_ms',
  poison: 'poison',
  raw: 'raw',
} as const;

const PARTS = Object.keys(PATHS);
const part = (name: keyof typeof PATHS): string => `_parts[${PARTS.indexOf(name) + 1}]`;
const padded = (sql: string, width: number): string => `lpad(${sql}, ${width}, '0')`;

/** DuckDB reads a fraction as a double, which holds 15 digits for sure. */
const LONG_FRACTION = String.raw`[:,\[]\s*-?(?:\d{15,}\.\d|${Array.from({ length: 14 }, (_, index) => String.raw`\d{${index + 1}}\.\d{${15 - index}}`).join('|')})`;

/**
 * Text that sorts as the log does. In PostgreSQL that is the last commit and then the change, since a transaction can
 * write first and commit last. Then MySQL and MariaDB, SQL Server and Db2, and Oracle.
 */
const POSITION = `${padded(`coalesce(${part('epoch')}, '0')`, 4)} || '-' || case
    when _lsn is not null then ${padded('coalesce(_last_commit, _lsn)', 20)} || '-' || ${padded('_lsn', 20)}
    when ${part('file')} <> '' then ${padded(`split_part(${part('file')}, '.', -1)`, 10)}
      || '-' || ${padded(part('pos'), 20)} || '-' || ${padded(`coalesce(${part('row')}, '0')`, 10)}
    when ${part('commit_lsn')} is not null
      then concat(${part('commit_lsn')}, '-', ${part('change_lsn')}, '-', ${padded(part('serial'), 10)})
    else ${padded(part('scn'), 20)}
  end`;

/** Some connectors give a snapshot the time 0, or none. The time at which they read it then has to do. */
const COMMITTED_AT = `coalesce(nullif(${part('ts_us')}, '0'), coalesce(nullif(${part('ts_ms')}, '0'), ${part('sent_ms')}) || '000')`;

/** A row for each event of the feed's table. `columns` gives the name in bronze of each key. */
export function eventsSql(
  file: EventFile,
  survey: Survey,
  columns: ReadonlyMap<string, string>,
  request: ReadRequest,
): string {
  const cells = cellsOf(columns, survey, request);
  const decimals = cells.flatMap((cell, index) => {
    const parts = decimalParts(cell);
    return parts ? { ...parts, index } : [];
  });
  const texts = cells.map((cell, index) => {
    const decoded = [
      ...(decimals.some((other) => other.index === index)
        ? [decimalText(`_unscaled_${index}`, `_scale_${index}`)]
        : []),
      ...[timeText(cell) ?? []].flat(),
    ];
    const text = decoded.length > 0 ? `coalesce(${[...decoded, cell.text].join(', ')})` : cell.text;
    return { text, column: columns.get(cell.key) ?? '' };
  });
  const values = Array.from(
    groupBy(texts, ({ column }) => column),
    ([column, own]) => `coalesce(${own.map(({ text }) => text).join(', ')}) as ${identifier(column)}`,
  );
  const problems = [
    `when ${part('poison')} is not null and ${part('op')} is null then ${part('poison')}`,
    `when _lsn is not null and (try_cast(_lsn as ubigint) is null or try_cast(coalesce(_last_commit, '0') as ubigint) is null)
      then 'has a log position that is no whole number'`,
    ...cells.flatMap((cell) => unknownScale(cell) ?? []),
  ];
  return `
    with events as (${envelopesSql(file, survey)}),
    cells as (
      select
        *,
        ${cells.length > 0 ? `json_extract_string(_row, [${cells.map(({ key }) => pointer(key)).join(', ')}])` : 'null'} as _cells,
        _sequence[1] as _last_commit,
        coalesce(_sequence[2], ${part('lsn')}, _sequence[1]) as _lsn
      from events
    ),
    bytes as (
      select *, case ${problems.join('\n')} end as _malformed
        ${decimals.map(({ bytes, scale, index }) => `, ${bytes} as _bytes_${index}, ${scale} as _scale_${index}`).join('')}
      from cells
    ),
    unscaled as (
      select *${decimals.map(({ index }) => `, ${unscaledSql(`_bytes_${index}`)} as _unscaled_${index}`).join('')} from bytes
    )
    select
      ${values.map((value) => `${value},`).join('\n')}
      ${part('op')} as _op,
      ${POSITION} as _log_position,
      ${COMMITTED_AT} as _committed_at,
      _malformed,
      case when _malformed is not null then coalesce(${part('raw')}, _line) end as _raw_text
    from unscaled`;
}

function cellsOf(columns: ReadonlyMap<string, string>, survey: Survey, { expected, settings }: ReadRequest): Cell[] {
  const numbers = new Map(expected.numbers?.map((number) => [fold(number.name), number]));
  return Array.from(columns, ([key, name], index) => ({
    key,
    text: `_cells[${index + 1}]`,
    number: numbers.get(fold(name)),
    mayBeBytes: settings.decimal_handling === 'precise',
    described: [...survey.schemas.values()].flatMap((fields, at) => {
      const field = fields.get(key);
      return field ? { when: `_schema = ${at + 1}`, field } : [];
    }),
  }));
}

function envelopesSql({ path, size, isSampled }: EventFile, survey: Survey): string {
  const options = [
    `delim = chr(1), quote = '', escape = ''`,
    ...bufferOptions(size, isSampled ? 2 * MIB : 8 * MAX_RECORD),
  ];
  const paths = (prefix: string): string => literals(Object.values(PATHS).map((inner) => `$.${prefix}${inner}`));
  const bare = `json_extract_string(_line, [${paths('')}])`;
  const wrapped = `json_extract_string(_line, [${paths('payload.')}, '$.schema.fields[${SCHEMA_PART}].fields'])`;
  const isWrapped = `json_type(_line, '$.payload') is not null and json_type(_line, '$.op') is null`;
  const isMixed = survey.hasWrapped && (survey.hasBare || !isSampled);
  const parts = isMixed
    ? `case when ${isWrapped} then ${wrapped} else ${bare} end`
    : survey.hasWrapped
      ? wrapped
      : bare;
  // Both sides are written by DuckDB, so equal schemas are equal text.
  const schemas = [...survey.schemas.keys()].map((text) => `cast(json(${literal(text)}) as varchar)`);
  const schema = schemas.length > 0 ? `list_position([${schemas.join(', ')}], _parts[${PARTS.length + 1}])` : 'null';
  // A sequence that is no JSON stands for itself, and is then rejected as a log position.
  const sequence = `coalesce(try(json_extract_string(${part('sequence')}, ['$[0]', '$[1]'])), [${part('sequence')}])`;
  return `
    select *, case when ${part('sequence')} is not null then ${sequence} end as _sequence
    from (
      select *, case ${part('op')} when 'd' then ${part('before')} else ${part('after')} end as _row, ${schema} as _schema
      from (select _line, ${parts} as _parts from ${readCsvSql(path, ['_line'], options)})
    )
    ${isSampled ? `where ${isAsSampled(survey)}` : ''}`;
}

/** True for an event of the feed's table, and false for a tombstone or another known table's event. */
function isAsSampled({ tables, shapes, schemas }: Survey): string {
  const isTable = (name: string): string => {
    const [db = '', schema = '', ...table] = name.split('.');
    const values = [db, schema, table.join('.')];
    return (['table', 'schema', 'db'] as const)
      .map((key, index) => `coalesce(${part(key)}, '') = ${literal(values[2 - index])}`)
      .join(' and ');
  };
  const anyTable = (isTaken: boolean): string =>
    ['false', ...[...tables].filter(([, taken]) => taken === isTaken).map(([name]) => isTable(name))].join(' or ');
  const hasShape = [...shapes.values()].map((keys) => `json_keys(_row) = cast([${literals(keys)}] as varchar[])`);
  const checks = [
    `${part('op')} in (${literals(OPS)})`,
    `(${anyTable(true)})`,
    `case when _row is null then ${part('op')} not in (${literals(ROW_OPS)}) else prefix(_row, '{') and (${hasShape.join(' or ')}) end`,
    `case when contains(_row, '.') or contains(_row, 'e-') then not regexp_matches(_line, ${literal(LONG_FRACTION)}) else true end`,
    schemas.size > 0 ? '_schema is not null' : `not prefix(_line, '{"schema"')`,
  ];
  return `case
      when _line is null or _line = 'null' or _line = '{"schema":null,"payload":null}' then false
      when ${part('op')} in (${literals(OPS)}) and (${anyTable(false)}) then false
      when ${checks.join(' and ')} then true
      else error('an event needs a closer look')
    end`;
}
