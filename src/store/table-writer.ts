import type { Column, Session } from '../core/session.js';

export type PartitionValues = Readonly<Record<string, string | null>>;

/** Where written rows go. */
export interface Placement {
  /** Relative to the data folder. */
  folder(partition: PartitionValues): string;
  /** Columns whose values split the rows into files. */
  readonly partitionBy?: readonly string[];
  /** Splits them further by order of arrival, so that a change to some documents rewrites little. */
  readonly bounded?: boolean;
  /** Needed when a table's rows can have different columns: equal for rows that have the same ones. */
  readonly layout?: string;
  /** The range of deliveries that the rows come from. */
  readonly deliveries?: readonly [first: number, last: number];
  /** The rows are one whole delivery in order, so `_source_row` is their position and need not be computed. */
  readonly numberRows?: boolean;
  /** Needed when the rows may have types that no contract has. */
  readonly columns?: readonly Column[];
}

/** Rows that are written, but count only once their writer commits. */
export interface Batch {
  readonly rows: number;
  /** A query for them. Absent when there are none. */
  readonly sql?: string;
  /** Only a writer's last batch can be discarded. */
  discard(): void;
}

export interface ChangedKeys {
  /** Has `columns`. */
  readonly table: string;
  readonly columns: readonly string[];
  /** Those in which it may hold NULL, which then equals NULL. */
  readonly nullable: readonly string[];
}

/** Asks a writer to keep the rows that come and go, for the models that follow its table. */
export interface ChangeLog {
  /** The number of this change. */
  readonly step: number;
  /** Changes up to this one are no longer needed. */
  readonly readByAll: number;
}

export interface Commit {
  /** Gives an empty table its shape. */
  readonly columns: readonly Column[];
  /** Comes first in the transaction. */
  readonly prepare?: (stateDb: Session) => Promise<void>;
}

/** One change to a table of the generated layers, or to a model that follows changes. */
export interface TableWriter {
  /** False for a writer that lays out its files by itself, and so neither partitions nor numbers rows. */
  readonly followsPlacement: boolean;
  /** The table's earlier rows go. Call it before anything is written. */
  startOver(): void;
  append(sql: string, placement: Placement): Promise<Batch>;
  /** Takes out the committed rows that have these keys, and gives their number. Call it before `append`. */
  deleteKeys(keys: ChangedKeys): Promise<number>;
  /** Makes the change, in one transaction with what `record` writes to the state database. */
  commit(change: Commit, record: (stateDb: Session) => Promise<void>): Promise<void>;
  /** Drops whatever was written and not committed. */
  abandon(): void;
}
