import type { Session } from '../core/session.js';
import type { ModelTable } from './model-table.js';
import type { NodeRecord } from './state/nodes.js';
import type { ChangeLog, TableWriter } from './table-writer.js';

export interface ExportOptions {
  readonly format: 'parquet' | 'csv';
  readonly partitionBy: readonly string[];
  readonly escapeFormulas: boolean;
}

/** Small files that were merged, or would be. */
export interface Compaction {
  readonly before: number;
  readonly after: number;
}

/** The working tables, which runs build and readers do not see until they are published. */
export interface Tables {
  writer(session: Session, table: string, log?: ChangeLog): TableWriter;
  modelTable(session: Session, name: string): ModelTable;
  /** Creates or replaces a model's view. */
  createView(session: Session, name: string, sql: string): Promise<void>;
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
}
