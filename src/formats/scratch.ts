import { identifier, identifiers, literal, pathLiteral } from '../core/sql.js';
import { MIB } from './limits.js';
import type { Reading } from './reading.js';
import { ScratchFile } from './scratch-file.js';
import { LineRecorder } from './source-lines.js';

export { scratchPath } from './scratch-file.js';

export interface Row {
  /** Left-aligned under the columns. Those past the end are NULL. */
  readonly values: readonly (string | undefined)[];
  /** Why the record cannot be trusted. */
  readonly malformed?: string;
  /** The record as delivered. Kept only when it is malformed. */
  readonly raw?: string;
  /** Where the record starts in its file. */
  readonly line: number;
}

const NEEDS_QUOTES = /[",\r\n]/;
const MOST_BYTES_A_CHARACTER = 3;

/** A call of read_csv that detects nothing and reads every column as text. */
export function readCsvSql(
  path: string | readonly string[],
  columns: readonly string[],
  options: readonly string[],
): string {
  const files = typeof path === 'string' ? pathLiteral(path) : `[${path.map(pathLiteral).join(', ')}]`;
  const types = columns.map((name) => `${literal(name)}: 'varchar'`).join(', ');
  const fixed = `auto_detect = false, header = false, hive_partitioning = false, compression = 'none'`;
  return `read_csv(${files}, columns = {${types}}, ${fixed}, ${options.join(', ')})`;
}

/** Options that size DuckDB's buffer to the file, so that a hundred small files can be read at once. */
export function bufferOptions(fileBytes: number, longestLine: number): string[] {
  const line = Math.min(fileBytes, longestLine) + 64;
  const buffer = Math.min(fileBytes + 1024, Math.max(8 * MIB, 4 * line));
  return [`max_line_size = ${line}`, `buffer_size = ${buffer}`];
}

export function noRows(columns: readonly string[]): Reading {
  const nulls = [...columns, '_malformed', '_raw_text'].map((name) => `null::varchar as ${identifier(name)}`);
  return { columns, sql: `select ${nulls.join(', ')} where false` };
}

/** Collects decoded rows in a plain CSV file, which DuckDB then reads. */
export class ScratchTable {
  readonly #file: ScratchFile;
  readonly #lines: LineRecorder;
  #longest = 0;
  #narrowest = Number.POSITIVE_INFINITY;

  constructor(dir: string) {
    this.#file = new ScratchFile(dir);
    this.#lines = new LineRecorder(dir);
  }

  add({ values, malformed, raw, line }: Row, width = values.length): void {
    let text = malformed === undefined ? ',' : `${field(malformed)},${field(raw)}`;
    for (let index = 0; index < width; index++) text += `,${field(values[index])}`;
    this.#file.add(`${text}\n`);
    this.#lines.add(line);
    this.#longest = Math.max(this.#longest, text.length);
    this.#narrowest = Math.min(this.#narrowest, width);
  }

  get isFull(): boolean {
    return this.#file.isFull;
  }

  /** Call after each piece of input, to keep memory constant. */
  async flush(): Promise<void> {
    await this.#file.flush();
    await this.#lines.flush();
  }

  async finish(columns: readonly string[]): Promise<Reading> {
    if (this.#longest === 0) return noRows(columns);
    const path = await this.#file.write();
    const options = [`delim = ','`, `quote = '"'`, `escape = '"'`, `new_line = '\\n'`];
    options.push(...bufferOptions(this.#file.bytes, this.#longest * MOST_BYTES_A_CHARACTER));
    // Rows written before a column first appeared are short, and DuckDB can pad them only on one thread.
    if (this.#narrowest < columns.length) options.push('null_padding = true', 'parallel = false');
    const source = readCsvSql(path, ['_malformed', '_raw_text', ...columns], options);
    const sql = `select ${identifiers([...columns, '_malformed', '_raw_text'])} from ${source}`;
    return { columns, sql, lines: await this.#lines.finish() };
  }
}

function field(value: string | undefined): string {
  if (value === undefined) return '';
  return NEEDS_QUOTES.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
}
