import {
  type DuckDBConnection,
  DuckDBInstance,
  DuckDBListValue,
  type DuckDBResult,
  DuckDBStructValue,
  type DuckDBValue,
} from '@duckdb/node-api';
import { messageOf } from '../../core/diagnostics.js';
import { type Column, type Session, SqlError, type SqlErrorKind, type TextTable } from '../../core/session.js';
import { subquery } from '../../core/sql.js';

/** Where DuckDB 2.0 changed a default, the earlier one holds, so that a project's SQL keeps its meaning and its cost. */
const AS_IN_1_5: Readonly<Record<string, string>> = {
  // A 1.5 shell cannot open a file in 2.0's own format.
  storage_compatibility_version: 'v0.10.2',
  // `~` would match a part of the text.
  regex_match_operator_semantics: 'full',
  error_on_division_by_zero: 'false',
  lambda_syntax: 'enable_single_arrow',
  legacy_disable_null_type: 'true',
  // Each scan would reserve memory to read ahead. With many scans none is left, and even a small join goes to disk.
  read_ahead_depth: '0',
};

/** Set once a database is open, since they belong to extensions. */
const EXTENSION_SETTINGS = `
  -- Results must not depend on where the machine stands.
  set global timezone = 'UTC';
  -- A scan that waits for its file makes way for the next, until every branch of a union holds its buffers at once.
  set global disable_parquet_prefetching = true`;

/** An open DuckDB database, in a file or in memory. */
export class Database {
  readonly #instance: DuckDBInstance;
  readonly #connections = new Set<DuckDBConnection>();
  readonly #signal?: AbortSignal;
  // An interrupt that falls between two statements is lost, so it repeats until the database closes.
  readonly #interrupt = (): void => {
    for (const connection of this.#connections) connection.interrupt();
    this.#nextInterrupt = setTimeout(this.#interrupt, 100).unref();
  };
  #nextInterrupt?: NodeJS.Timeout;

  private constructor(instance: DuckDBInstance, signal?: AbortSignal) {
    this.#instance = instance;
    this.#signal = signal;
    signal?.addEventListener('abort', this.#interrupt, { once: true });
  }

  static async open(file = ':memory:', settings: Record<string, string> = {}, signal?: AbortSignal): Promise<Database> {
    const database = new Database(await DuckDBInstance.create(file, { ...AS_IN_1_5, ...settings }), signal);
    await database.use((session) => session.run(EXTENSION_SETTINGS), { interruptible: false });
    return database;
  }

  /** A session that is not interruptible goes on working after the signal, to record what happened. */
  async session({ interruptible = true } = {}): Promise<Session> {
    const connection = await this.#instance.connect();
    if (interruptible) this.#connections.add(connection);
    return new DuckDbSession(connection, interruptible ? this.#signal : undefined, () =>
      this.#connections.delete(connection),
    );
  }

  async use<T>(work: (session: Session) => Promise<T>, options?: { interruptible: boolean }): Promise<T> {
    const session = await this.session(options);
    try {
      return await work(session);
    } finally {
      session.close();
    }
  }

  close(): void {
    clearTimeout(this.#nextInterrupt);
    this.#signal?.removeEventListener('abort', this.#interrupt);
    for (const connection of this.#connections) connection.closeSync();
    this.#instance.closeSync();
  }
}

class DuckDbSession implements Session {
  #staged = 0;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly signal: AbortSignal | undefined,
    private readonly onClose: () => void,
  ) {}

  async run(sql: string): Promise<number> {
    return (await this.#attempt(sql, () => this.connection.run(sql))).rowsChanged;
  }

  async rows<Row>(sql: string): Promise<Row[]> {
    const reader = await this.#attempt(sql, () => this.connection.runAndReadAll(sql));
    return reader.getRowObjects().map(plainObject) as Row[];
  }

  async count(sql: string): Promise<number> {
    const [row = {}] = await this.rows<object>(sql);
    return Number(Object.values(row)[0] ?? 0);
  }

  async text(sql: string): Promise<TextTable> {
    const result = await this.#attempt(sql, () => this.connection.run(sql));
    return { columns: columnsOf(result), rows: (await result.getRows()).map(textRow) };
  }

  async *stream(sql: string): AsyncIterable<TextTable> {
    // A streamed result that fails part-way can look as if it had ended, so DuckDB finishes the query first.
    const result = await this.#attempt(sql, () => this.connection.run(sql));
    const columns = columnsOf(result);
    if (result.chunkCount === 0) yield { columns, rows: [] };
    for (let index = 0; index < result.chunkCount; index++) {
      this.signal?.throwIfAborted();
      yield { columns, rows: result.getChunk(index).getRows().map(textRow) };
    }
  }

  async describe(sql: string): Promise<Column[]> {
    const rows = await this.rows<{ column_name: string; column_type: string }>(`describe ${subquery(sql)}`);
    return rows.map((row) => ({ name: row.column_name, type: row.column_type }));
  }

  async stage(sql: string): Promise<string> {
    const name = `_staged_${++this.#staged}`;
    await this.run(`create temporary table ${name} as ${subquery(sql)}`);
    return name;
  }

  async transaction<T>(work: () => Promise<T>): Promise<T> {
    await this.run('begin');
    try {
      const result = await work();
      await this.run('commit');
      return result;
    } catch (error) {
      // A failed commit has already rolled back.
      await this.connection.run('rollback').catch(() => undefined);
      throw error;
    }
  }

  close(): void {
    this.onClose();
    this.connection.closeSync();
  }

  async #attempt<T>(sql: string, call: () => Promise<T>): Promise<T> {
    this.signal?.throwIfAborted();
    try {
      return await call();
    } catch (error) {
      this.signal?.throwIfAborted();
      throw toSqlError(messageOf(error), sql);
    }
  }
}

function columnsOf(result: DuckDBResult): Column[] {
  return result.columnNames().map((name, index) => ({ name, type: result.columnType(index).toString() }));
}

function textRow(row: DuckDBValue[]): (string | null)[] {
  return row.map((value) => (value === null ? null : String(value)));
}

function plainObject(entries: Readonly<Record<string, DuckDBValue>>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(entries).map(([key, value]) => [key, plain(value)]));
}

function plain(value: DuckDBValue): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof DuckDBListValue) return value.items.map(plain);
  if (value instanceof DuckDBStructValue) return plainObject(value.entries);
  return value === null || typeof value !== 'object' ? value : String(value);
}

function toSqlError(raw: string, sql: string): SqlError {
  const [message = raw, line] = raw.replace(/^Failed to extract statements: /, '').split(/\n+LINE (\d+):/);
  return new SqlError(message.trim(), kindOf(message), sql, line === undefined ? undefined : Number(line));
}

function kindOf(message: string): SqlErrorKind {
  if (/^(Parser|Binder|Catalog|Syntax|Not implemented|Mismatch Type|Invalid type) Error/i.test(message)) return 'query';
  if (
    /^(Conversion|Invalid Input|Out of Range|Constraint|Divide by Zero|Decimal|Parameter Not Allowed) Error/i.test(
      message,
    )
  )
    return 'data';
  return 'system';
}
