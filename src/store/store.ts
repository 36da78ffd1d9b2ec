import type { NonEmpty } from '../core/collections.js';
import type { Session, SqlError } from '../core/session.js';
import type { RemoteFile } from '../formats/reading.js';
import type { Target } from '../project/profiles.js';
import type { Publisher } from './publisher.js';
import type { Tables } from './tables.js';

export interface StoreOptions {
  readonly target: Target;
  /** Relative paths in SQL start here. */
  readonly projectDir: string;
  /** Creates the `parse` functions. */
  readonly functionsSql: string;
  /** Named to a second run that finds the store in use. */
  readonly command: string;
  readonly signal?: AbortSignal;
}

/** Lends sessions to run SQL on. */
export interface Sessions {
  /** Gives a session whose SQL runs on this machine. */
  use<T>(work: (session: Session) => Promise<T>): Promise<T>;
  /** Gives a session for building or testing a node, whose queries run on the engine. Writers need this kind. */
  compute<T>(work: (session: Session) => Promise<T>): Promise<T>;
}

/** How the engine gets at the records of deliveries. */
export interface RawReader {
  /** Whether `scan` can read this file. Any other is read by its format's own query, and handed over. */
  canScan(file: string): boolean;
  /**
   * A from-item for files that lie in one folder and are read alike. It has their columns, or `f0`, `f1` and so on,
   * then `_file_index` and `_source_row`. A line that is no plain record makes it fail.
   */
  scan(session: Session, files: NonEmpty<RemoteFile>): Promise<string>;
  /** Turns a query that only this machine can run into one that the session can. */
  handOver(session: Session, sql: string): Promise<string>;
  /** Whether a `system` error may come from the file being read, and not from the engine. */
  mayBlameFile(error: SqlError): boolean;
}

/** Removes the bytes of what was deleted, for an erasure. */
export interface Purger {
  /** Deletes replaced files at once, with whatever else remembers their rows. Call it right after publishing. */
  files(): Promise<void>;
  /**
   * Writes the state database anew, and lets `change` work on the new one before it counts. The store can then only be
   * closed, whether this worked or not. `clean` is as for `close`.
   */
  state(change: (stateDb: Session) => Promise<void>, clean: boolean): Promise<void>;
}

/**
 * A data folder, open for its one writer. Each role deals in SQL and table names, so callers know nothing of Parquet
 * files or of the engine behind it.
 */
export interface Store {
  readonly dataDir: string;
  /** Whether the last run ended without closing the store, or the state database is new or was restored. */
  readonly needsRecovery: boolean;
  /** In milliseconds since 1970. */
  readonly openedAt: number;
  /** A session on the state database that keeps working after an interrupt. */
  readonly stateDb: Session;
  readonly sql: Sessions;
  readonly tables: Tables;
  readonly publisher: Publisher;
  readonly raw: RawReader;
  readonly purge: Purger;
  /** A new, empty folder that lasts until the store closes. */
  scratchDir(): string;
  /** `clean` says that nothing half-done is left for the next run to look for. */
  close(clean: boolean): Promise<void>;
}
