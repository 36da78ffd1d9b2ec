import { type Column, SqlError } from '../../core/session.js';
import { identifier, parquetFile } from '../../core/sql.js';
import { fold, nameColumns } from '../columns.js';
import { RECORD_NUMBER } from '../expected-columns.js';
import { checkColumnCount, checkDepth } from '../limits.js';
import { NestedPaths } from '../paths.js';
import { type Reading, type ReadRequest, Refusal, type RemoteScan } from '../reading.js';

/** A value in the file: its path, its type, and the SQL that reaches it. */
export interface Field extends Column {
  readonly sql: string;
  /** The struct or list that it lies in, and its name in a struct. */
  readonly parent?: Field;
  readonly key?: string;
}

const NESTED = /^(STRUCT|MAP|UNION)\(|\]$|^VARIANT$/;

/** The types that every engine reads, and prints, as DuckDB does. */
const PORTABLE =
  /^(VARCHAR|BOOLEAN|(TINY|SMALL|BIG)INT|INTEGER|DOUBLE|DECIMAL\(.*\)|DATE|TIMESTAMP( WITH TIME ZONE)?)$/;

export async function readParquet(request: ReadRequest): Promise<Reading> {
  try {
    return await new ParquetFile(request).read();
  } catch (error) {
    if (!(error instanceof SqlError) || /^(IO|Out of Memory|INTERRUPT) Error/i.test(error.message)) throw error;
    const cause = error.message.split('\n', 1)[0]?.replaceAll(request.path, request.name);
    throw new Refusal(`it is not Parquet, or is cut short (${cause}).`);
  }
}

/** The value that each column of the reading is made from. */
export async function fieldsOf(request: ReadRequest): Promise<readonly Field[]> {
  const file = new ParquetFile(request);
  await file.read();
  return file.leaves;
}

/** An empty list still gives its document a row. */
export function elementsSql(list: Field): string {
  return `case when len(${list.sql}) > 0 then ${list.sql} else [null] end`;
}

class ParquetFile {
  readonly leaves: Field[] = [];
  readonly #paths: NestedPaths;
  #source: string;

  constructor(private readonly request: ReadRequest) {
    this.#paths = new NestedPaths(request.expected);
    this.#source = parquetFile(request.path);
  }

  async read(): Promise<Reading> {
    if (this.#paths.isKnown(RECORD_NUMBER))
      this.#source = `(select *, file_row_number + 1 as ${RECORD_NUMBER} from ${this.#source})`;
    const stored = await this.#describe('*');
    for (const column of stored) await this.#visit({ ...column, sql: identifier(column.name) }, 1);
    const names = this.leaves.map((leaf) => leaf.name);
    const columns = nameColumns(names, this.request.expected);
    const values = this.leaves.map((leaf, at) => `${this.#asText(leaf)} as ${identifier(columns[at] ?? leaf.name)}`);
    const select = (from: string, carried = ''): string =>
      `select ${values.join(', ')}, null::varchar as _malformed, null::varchar as _raw_text${carried}
from ${from} as delivered
where ${this.leaves.map((leaf) => `delivered.${leaf.sql} is not null`).join(' or ')}`;
    const reading = { columns, sql: select(this.#source) };

    const { path, thorough, isRemote, session } = this.request;
    const isFlat = stored.every(({ name, type }) => PORTABLE.test(type) && !/^_|\n/.test(name));
    if (thorough || !isFlat || !isRemote?.(path)) return reading;
    const rows = await session.count(`select count(*) from ${this.#source}`);
    const remote: RemoteScan = {
      key: JSON.stringify(stored),
      file: { format: 'parquet', path, rows },
      sql: (from) => select(from, ', _file_index, _source_row'),
    };
    return { ...reading, isProvisional: true, provisionalRows: rows, remote };
  }

  async #visit(field: Field, depth: number): Promise<void> {
    checkDepth(depth, `column "${field.name}"`);
    checkColumnCount(this.leaves.length);
    const folded = fold(field.name);
    const isList = field.type.endsWith(']') && this.#paths.isList(folded);
    const isOpened = /^STRUCT\(.*\)$/s.test(field.type) && this.#paths.opens(folded);
    if (!(isList || isOpened) || this.#paths.isKnown(folded)) this.leaves.push(field);
    if (isList) {
      this.#source = `(select *, unnest(${elementsSql(field)}) as _list_element from ${this.#source})`;
      const type = field.type.slice(0, field.type.lastIndexOf('['));
      await this.#visit({ name: `${field.name}[]`, type, sql: '_list_element', parent: field }, depth + 1);
    } else if (isOpened) {
      for (const { name, type } of await this.#describe(`unnest(${field.sql})`)) {
        const sql = `${field.sql}.${identifier(name)}`;
        await this.#visit({ name: `${field.name}.${name}`, type, sql, parent: field, key: name }, depth + 1);
      }
    }
  }

  #describe(select: string): Promise<Column[]> {
    return this.request.session.describe(`select ${select} from ${this.#source}`);
  }

  #asText({ sql, type }: Field): string {
    const value = `delivered.${sql}`;
    const text = `${value}::varchar`;
    const withMark = (number: string): string =>
      this.request.settings.csv_options.decimal_separator === ',' ? `replace(${number}, '.', ',')` : number;
    if (NESTED.test(type)) return `to_json(${value})::varchar`;
    if (type === 'DOUBLE' || type === 'FLOAT') return withMark(plainFloat(text));
    if (type.startsWith('DECIMAL')) return withMark(`regexp_replace(${text}, '^(-?)\\.', '\\10.')`);
    if (type === 'TIMESTAMP WITH TIME ZONE') return `(${value} at time zone 'UTC')::varchar || '+00:00'`;
    // Some writers do not mark their text as text.
    if (type === 'BLOB') return `coalesce(try(decode(${value})), hex(${value}))`;
    return text;
  }
}

/** The shortest digits that give the same float, with no exponent and no `.0`. */
function plainFloat(text: string): string {
  const sign = `case when starts_with(${text}, '-') then '-' else '' end`;
  const digits = `translate(split_part(${text}, 'e', 1), '-.', '')`;
  const exponent = `split_part(${text}, 'e', 2)::integer`;
  return `case
  when contains(${text}, 'e-') then ${sign} || '0.' || repeat('0', -${exponent} - 1) || ${digits}
  when contains(${text}, 'e+') then ${sign} || rpad(${digits}, ${exponent} + 1, '0')
  when ends_with(${text}, '.0') then left(${text}, -2)
  else ${text} end`;
}
