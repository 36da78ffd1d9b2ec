export interface Column {
  readonly name: string;
  /** In the engine's spelling, such as `DECIMAL(18,2)`. */
  readonly type: string;
}

/** Values as text, exactly as the engine prints them. */
export interface TextTable {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly (string | null)[])[];
}

export interface StageOptions {
  /** The rows decide what goes into a table, so the engine works them out however few they are. */
  readonly toStore?: boolean;
}

export const TO_STORE: StageOptions = { toStore: true };

/** One connection to an engine. Run one statement at a time on it. */
export interface Session {
  /** Gives the number of rows that the last statement changed. */
  run(sql: string): Promise<number>;
  /**
   * Small results only. Integers arrive as numbers, lists as arrays and structs as objects. Decimals, dates and
   * timestamps arrive as text, so money never passes through a double.
   */
  rows<Row>(sql: string): Promise<Row[]>;
  /** The first value of the first row, as a number. */
  count(sql: string): Promise<number>;
  text(sql: string): Promise<TextTable>;
  /** A result of any size, a batch at a time. Run nothing else on this session until it ends. */
  stream(sql: string): AsyncIterable<TextTable>;
  /** Binds a query without running it. */
  describe(sql: string): Promise<Column[]>;
  /** Keeps a query's rows until the session closes, and gives the name to read them by. */
  stage(sql: string, options?: StageOptions): Promise<string>;
  transaction<T>(work: () => Promise<T>): Promise<T>;
  close(): void;
}

/**
 * - `query`: the SQL is wrong, or names something that is not there.
 * - `data`: a value or a file's content was not what the SQL needed.
 * - `system`: disk, memory or an interruption. The same SQL may work next time.
 */
export type SqlErrorKind = 'query' | 'data' | 'system';

export class SqlError extends Error {
  constructor(
    message: string,
    readonly kind: SqlErrorKind,
    /** The statement that failed, and the line of it that the engine pointed at. */
    readonly sql: string,
    readonly line?: number,
  ) {
    super(message);
    this.name = 'SqlError';
  }
}

/** Undefined when the SQL does not fit the tables as they stand, as before they are built. */
export function unlessWrong<T>(asking: Promise<T>): Promise<T | undefined> {
  return asking.catch((error) => {
    if (error instanceof SqlError && error.kind !== 'system') return undefined;
    throw error;
  });
}
