import type { NonEmpty } from '../core/collections.js';
import type { ModelTable } from './model-table.js';
import type { Column, Session } from './session.js';
import type { NodeRecord } from './state/nodes.js';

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
  readonly prepare?: (ledger: Session) => Promise<void>;
}

/** A part of a published table. While its id stays, so do its rows. */
export interface Part {
  readonly id: string;
  readonly sql: string;
}

/** One change to a table of the generated layers, or to a model that follows changes. */
export interface TableWriter {
  /** The table's earlier rows go. Call it before anything is written. */
  startOver(): void;
  append(sql: string, placement: Placement): Promise<Batch>;
  /** Takes out the committed rows that have these keys, and gives their number. Call it before `append`. */
  deleteKeys(keys: ChangedKeys): Promise<number>;
  /** Makes the change, in one transaction with what `record` writes to the ledger. */
  commit(change: Commit, record: (ledger: Session) => Promise<void>): Promise<void>;
  /** Drops whatever was written and not committed. */
  abandon(): void;
}

export interface Release {
  /** These are published as they stand now. */
  readonly nodes: readonly NodeRecord[];
  /** Views that must keep showing their last published rows, though what they read moves on. */
  readonly freeze: readonly string[];
  /** Everything that belongs in the catalogue, parents first. The rest leaves it. */
  readonly names: readonly string[];
}

export interface ExportOptions {
  readonly format: 'parquet' | 'csv';
  readonly partitionBy: readonly string[];
  readonly escapeFormulas: boolean;
}

export interface Published {
  readonly version: string;
  readonly isView: boolean;
}

/** A delivery in raw that a cluster can read where it lies. */
export type RemoteFile = { readonly path: string; readonly rows: number } & (
  | { readonly format: 'parquet' }
  | { readonly format: 'lines'; readonly delimiter: string; readonly fields: number; readonly skipped: number }
);

/** Present in an engine whose rows are worked on elsewhere. */
export interface RemoteReader {
  canRead(file: string): boolean;
  /**
   * A from-item for files that lie in one folder and are read alike. It has their columns, or `f0`, `f1` and so on,
   * then `_file_index` and `_source_row`. A line that is no plain record makes it fail.
   */
  scan(session: Session, files: NonEmpty<RemoteFile>): Promise<string>;
  /** A from-item for a query that only this machine can run. */
  handOver(session: Session, sql: string): Promise<string>;
}

/** Small files that were merged, or would be. */
export interface Compaction {
  readonly before: number;
  readonly after: number;
}

/**
 * What a run needs of a query engine and its storage. Everything above this interface deals in SQL and table names,
 * and knows nothing of files or of DuckDB's client.
 */
export interface Engine {
  readonly dataDir: string;
  /** Whether the last run ended without closing the store, or the ledger is new or was restored. */
  readonly needsRecovery: boolean;
  /** In milliseconds since 1970. */
  readonly openedAt: number;
  /** A session on the ledger that keeps working after an interrupt. */
  readonly ledger: Session;
  readonly remote?: RemoteReader;
  /** Gives a session whose SQL runs on this machine. */
  use<T>(work: (session: Session) => Promise<T>): Promise<T>;
  /** Gives a session for building or testing a node, whose queries may run on a cluster. Writers need this kind. */
  compute<T>(work: (session: Session) => Promise<T>): Promise<T>;
  /** A new, empty folder that lasts until the engine closes. */
  scratchDir(): string;
  writer(session: Session, table: string, log?: ChangeLog): TableWriter;
  modelTable(session: Session, name: string): ModelTable;
  /** A query for the rows that came to a table (`_sign` 1) or left it (`_sign` -1) after a step of its log. */
  changesAfter(session: Session, table: NodeRecord, step: number): Promise<string>;
  /** A query for the rows of a generated table that came from deliveries in a range. Absent when there are none. */
  rowsOfDeliveries(session: Session, table: string, first: number, last: number): Promise<string | undefined>;
  /** Throws if a generated table's rows are not as they were written. `rowsOfDeliveries` checks its own. */
  expectIntact(session: Session, table: string): Promise<void>;
  /** Removes a table or view, whatever its kind. Call it inside a transaction. */
  drop(session: Session, name: string): Promise<void>;
  /** Merges a generated table's small files. Its rows and version stay, both as it stands and as it is published. */
  compact(record: NodeRecord, options: { dryRun: boolean }): Promise<Compaction>;
  /** Writes a table outside the store, as one file or, when partitioned, as a folder. */
  exportTable(name: string, location: string, options: ExportOptions): Promise<void>;
  published(): Promise<ReadonlyMap<string, Published>>;
  /** The published rows of a table. A view is one part that never has the same id, and shows the working tables. */
  publishedParts(session: Session, name: string): Promise<Part[]>;
  /** Forgets what was published under these names, so that the next release publishes it anew or leaves it out. */
  withdraw(session: Session, names: readonly string[]): Promise<void>;
  /** Starts in the background whatever the next `publish` can do before it has its release. */
  anticipatePublish(): void;
  /** Shows a release to readers, all at once. Gives warnings. */
  publish(release: Release): Promise<string[]>;
  /** `clean` says that nothing half-done is left for the next run to look for. */
  close(clean: boolean): Promise<void>;
}
