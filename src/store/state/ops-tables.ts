/** How an `ops` view is published. Its query is in macros/ops/views/. */
interface OpsView {
  /** The state tables without whose rows it has none. */
  readonly rowsFrom: readonly string[];
  readonly log?: Log;
  /** A query whose result changes whenever the rows do. Every run asks, so a large view is not read for it. */
  readonly versionSql?: string;
}

/** A view that grows with every run, and whose older rows seldom change. */
export interface Log {
  /** A number that rises. */
  readonly id: string;
  /** The columns in which a row can change. */
  readonly changing?: string;
}

const STANDARD_VERSION = `
  select md5(string_agg(concat(record ->> 'generation', record ->> 'revision') order by name))
  from ledger.nodes where starts_with(name, 'standard.')`;

// What a reject says changes only when its standard table starts over, or loads a delivery again.
const REJECTS_VERSION = `
  select count(*), count(resolved_by), sum(hash(delivery_id, source_row, resolved_by, dismissed_by)), (${STANDARD_VERSION})
  from ledger.rejects`;

// The views of streams change only when streams are checked, or when a run loads and publishes what they delivered.
const STREAMS_VERSION = `
  select count(connector_state), max(checked_at), any_value((select max(finished_at) from ledger.runs))
  from ledger.stream_feeds`;

export const OPS_VIEWS: Readonly<Record<string, OpsView>> = {
  'ops.files': {
    rowsFrom: ['deliveries'],
    log: {
      id: 'delivery_id',
      changing:
        'delivery_id, delivery_rank, status, rows_read, rows_loaded, rows_quarantined, rows_repeated, message, file_date, superseded_by, spelling',
    },
  },
  'ops.listed_files': { rowsFrom: ['sightings'] },
  'ops.quarantine': { rowsFrom: ['rejects'], versionSql: REJECTS_VERSION },
  'ops.quarantine_history': { rowsFrom: ['rejects'], versionSql: REJECTS_VERSION },
  'ops.decisions': {
    rowsFrom: ['decisions'],
    versionSql: 'select sum(hash(record, delivery_id)) from ledger.decisions',
  },
  'ops.match_overrides': { rowsFrom: ['decisions'] },
  'ops.erased_versions': { rowsFrom: ['decisions'] },
  'ops.corrections': { rowsFrom: ['corrections'] },
  'ops.withdrawn': {
    rowsFrom: ['withdrawn'],
    versionSql: `select count(*), (${STANDARD_VERSION}) from ledger.withdrawn`,
  },
  'ops.runs': { rowsFrom: ['runs'], log: { id: 'run_id', changing: 'run_id, status, finished_at' } },
  'ops.node_runs': { rowsFrom: ['node_runs'], log: { id: 'run_id' } },
  'ops.test_results': { rowsFrom: ['node_runs'], log: { id: 'run_id' } },
  'ops.push_log': { rowsFrom: ['push_log'], log: { id: 'run_id' } },
  'ops.push_open': { rowsFrom: ['push_records', 'push_unsent'] },
  'ops.alerts': { rowsFrom: ['alerts'] },
  'ops.alert_notices': { rowsFrom: ['alert_notices'] },
  'ops.latest_columns': { rowsFrom: ['reads'] },
  'ops.stream_metrics': { rowsFrom: ['stream_feeds'], versionSql: STREAMS_VERSION },
  'ops.stream_batches': { rowsFrom: ['stream_batches'], versionSql: STREAMS_VERSION },
  'ops.output_log': { rowsFrom: ['output_log'], log: { id: 'run_id' } },
  'ops.reconciliations': { rowsFrom: ['reconciliations'] },
  'ops.reconciliation_totals': { rowsFrom: ['reconciliation_totals'] },
  'ops.discrepancies': {
    rowsFrom: ['discrepancies'],
    versionSql: 'select count(*), max(checked_at) from ledger.reconciliations',
  },
};

/** The views over the state database that are published with every run, and that models may `ref`. */
export const OPS_TABLES: readonly string[] = Object.keys(OPS_VIEWS);

/** The columns of those views that may quote a delivered value. */
export const QUOTING_COLUMNS: readonly string[] =
  'message error subject value record typed reason detail key group_key'.split(' ');

/** Those that change only when a feed takes or loads a delivery. */
export const LOAD_TABLES: readonly string[] = ['ops.files', 'ops.quarantine', 'ops.quarantine_history'];

/** Those that silver's SQL reads to apply decisions. */
export const DECIDED_TABLES: readonly string[] = ['ops.match_overrides', 'ops.erased_versions'];

/** Holds the rows of each failing data test, under the test's name. */
export const FAILURES_SCHEMA = 'test_failures';
