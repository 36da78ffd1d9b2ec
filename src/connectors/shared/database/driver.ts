import type { Faults, Line } from '../line.js';
import type { Mark } from '../watermark.js';
import type { DatabaseConnection } from './settings.js';

export interface Column {
  readonly name: string;
  /** Set when the column can be a watermark. */
  readonly kind?: Mark['kind'];
}

export interface Dialect {
  quote(identifier: string): string;
  /** An aggregate over the rows of `source` that changes when any of them does, whatever their order. */
  digest(columns: readonly Column[]): string;
}

/** One read-only transaction in UTC, in which every statement sees the same snapshot. */
export interface Snapshot {
  readonly dialect: Dialect;
  columns(sql: string): Promise<Column[]>;
  /** The first value of the first row, as the server prints it. */
  value(sql: string): Promise<string | undefined>;
  /** Streams the rows to a CSV file with a header, and gives their number. */
  copy(sql: string, to: string): Promise<number>;
  end(): Promise<void>;
}

export interface Driver extends Faults {
  open(connection: DatabaseConnection, line: Line): Promise<Snapshot>;
}

export const ADVICE = {
  login: 'check username and password',
  database: 'check database',
  table: 'check the name, its case and its schema',
  grant: 'grant select on it to this user',
  tls: 'if the network can be trusted, set sslmode: disable',
  readOnly: 'a source is only ever read',
} as const;
