import { relation, splitName } from '../../core/sql.js';
import { ALERT_OPS_TABLES } from './alert-tables.js';
import { OUTPUT_OPS_TABLES } from './output-tables.js';
import { PUSH_OPS_TABLES } from './push-tables.js';
import { STREAM_OPS_TABLES, STREAM_VERSIONS } from './stream-tables.js';

/** Tables that change only when a feed takes or loads a delivery. */
export const LOAD_TABLES: readonly string[] = ['ops.files', 'ops.quarantine', 'ops.quarantine_history'];

/** The views over the state database that are published with every run, and that models may `ref`. */
export const OPS_TABLES: readonly string[] = [
  ...LOAD_TABLES,
  'ops.runs',
  'ops.node_runs',
  'ops.test_results',
  ...PUSH_OPS_TABLES,
  ...ALERT_OPS_TABLES,
  ...STREAM_OPS_TABLES,
  ...OUTPUT_OPS_TABLES,
];

const ROWS_FROM: Readonly<Record<string, string | string[]>> = {
  'ops.files': 'deliveries',
  'ops.quarantine': 'rejects',
  'ops.quarantine_history': 'rejects',
  'ops.test_results': 'node_runs',
  'ops.push_open': ['push_records', 'push_unsent'],
  'ops.latest_columns': 'reads',
  'ops.stream_metrics': 'stream_feeds',
};

/** The state database's tables without whose rows an `ops` table has none. */
export function stateTablesOf(name: string): string[] {
  return [ROWS_FROM[name] ?? splitName(name)[1]].flat().map((table) => `ledger.${table}`);
}

/** Holds the rows of each failing data test, under the test's name. */
export const FAILURES_SCHEMA = 'test_failures';

/** A table that grows with every run, and whose older rows seldom change. */
export interface Log {
  /** A number that rises. */
  readonly id: string;
  /** The columns in which a row can change. */
  readonly changing?: string;
}

export const LOGS: Readonly<Record<string, Log>> = {
  'ops.files': {
    id: 'delivery_id',
    changing:
      'delivery_id, delivery_rank, status, rows_read, rows_loaded, rows_repeated, message, file_date, superseded_by, spelling',
  },
  'ops.runs': { id: 'run_id', changing: 'run_id, status, finished_at' },
  'ops.node_runs': { id: 'run_id' },
  'ops.test_results': { id: 'run_id' },
  'ops.push_log': { id: 'run_id' },
  'ops.output_log': { id: 'run_id' },
};

// What a reject says changes only when its standard table starts over.
const REJECTS_VERSION = `
  select count(*), count(resolved_by), sum(hash(delivery_id, source_row, resolved_by)),
    (select md5(string_agg(record ->> 'generation' order by name)) from ledger.nodes where starts_with(name, 'standard.'))
  from ledger.rejects`;
const LARGE_TABLE_VERSIONS: Readonly<Record<string, string>> = {
  ...STREAM_VERSIONS,
  'ops.quarantine': REJECTS_VERSION,
  'ops.quarantine_history': REJECTS_VERSION,
  'ops.discrepancies': 'select count(*), max(checked_at) from ledger.reconciliations',
};

/** A query whose result changes whenever the table's rows do. Every run asks, so a large table is not read for it. */
export function versionSql(name: string): string {
  return (
    LARGE_TABLE_VERSIONS[name] ?? `select count(*), sum(hash(cast(_row as varchar))) from ${relation(name)} as _row`
  );
}
