/** The tables of the state database. Each has one writer in a run, so nodes never conflict. */
export const FORMAT_1 = `
create schema ledger;
create schema ops;
create schema test_failures;

create table ledger.store (format_version integer, data_dir varchar, functions varchar, is_open boolean);
insert into ledger.store values (0, '', '', true);

-- What ingest landed, and the signature that each name had when it was last seen.
create table ledger.deliveries (
    id bigint, feed varchar, file varchar, raw_path varchar, bytes bigint, sha256 varchar,
    file_date date, modified_at timestamp, landed_at timestamp, cursor varchar
);
create table ledger.sightings (feed varchar, file varchar, signature varchar);

-- What bronze, then standard, made of each delivery.
create table ledger.reads (
    delivery_id bigint, feed varchar, file_date date, rows_read bigint, columns varchar[], refusal varchar
);
create table ledger.loads (
    delivery_id bigint, feed varchar, rows_loaded bigint, rows_quarantined bigint, rows_repeated bigint,
    spelling map(varchar, varchar), replaces boolean, refusal varchar, superseded_by bigint
);
create table ledger.rejects (
    feed varchar, delivery_id bigint, source_row bigint, column_name varchar, value varchar, reason varchar,
    record varchar, typed json, resolved_by bigint
);

create table ledger.nodes (name varchar, record json);
create table ledger.parquet_files (
    table_name varchar, path varchar, layout varchar, row_count bigint, first_delivery bigint, last_delivery bigint
);
create table ledger.changes (table_name varchar, step bigint, sign integer, path varchar, layout varchar, row_count bigint);
create table ledger.publications (name varchar, publication json);
create table ledger.retired_files (path varchar, retired_at timestamp);

create table ledger.runs (
    run_id bigint, command varchar, target varchar, status varchar, started_at timestamp, finished_at timestamp,
    deliveries bigint, succeeded bigint, unchanged bigint, warned bigint, failed bigint, skipped bigint, message varchar
);
create table ledger.node_runs (
    run_id bigint, name varchar, resource_type varchar, status varchar, started_at timestamp, seconds double,
    row_count bigint, failures bigint, message varchar
);

-- One row for each record that an account has, or should have. "hash" is the version that "status" speaks of, and
-- "payload" the last one that the account confirmed. "is_unsure" says that it may hold a later one.
create table ledger.push_records (
    account varchar, document varchar, entity_code varchar, source_id varchar,
    kind varchar, record_type varchar, external_id varchar, id_key varchar, internal_id varchar,
    action varchar, status varchar, hash varchar, amount decimal(18, 4), currency varchar, code varchar, message varchar,
    payload varchar, applied varchar, is_unsure boolean default false, is_inactivated boolean default false,
    run_id bigint, updated_at timestamp
);
-- Records that may be on their way, and the answers so far. Both are emptied into push_records and push_log.
create table ledger.push_outbox (
    ticket bigint, run_id bigint, account varchar, document varchar, entity_code varchar, source_id varchar, payload varchar
);
create table ledger.push_replies (
    ticket bigint, status varchar, internal_id varchar, applied varchar, code varchar, message varchar,
    replied_at timestamp
);
create table ledger.push_log (
    run_id bigint, logged_at timestamp, account varchar, document varchar, entity_code varchar, source_id varchar,
    record_type varchar, external_id varchar, internal_id varchar, action varchar, status varchar,
    code varchar, message varchar, amount decimal(18, 4), currency varchar, payload_hash varchar
);
-- The version of each document that was last worked through in full.
create table ledger.push_marks (account varchar, document varchar, fingerprint varchar);

create table ledger.alerts (
    alert_id bigint, rule varchar, subject varchar, severity varchar, message varchar, runbook varchar,
    fired_at timestamp, escalated_at timestamp, cleared_at timestamp
);

-- What each channel is owed, or was sent, about each alert.
create table ledger.alert_notices (
    alert_id bigint, event varchar, channel varchar, status varchar, attempts integer,
    created_at timestamp, sent_at timestamp, next_try_at timestamp, error varchar
);

-- Where each stream feed stands. Its cursor also moves when there is nothing to deliver, and counts until a delivery
-- after last_delivery brings a later one.
create table ledger.stream_feeds (
    feed varchar, connection varchar, cursor varchar, last_delivery bigint, connector_state varchar, message varchar,
    events_total bigint, lag_events bigint, lag_seconds double, last_event_at timestamp, checked_at timestamp
);

-- What each micro-batch delivered to each feed. Event times are milliseconds since 1970.
create table ledger.stream_deliveries (
    delivery_id bigint, batch_id bigint, feed varchar, events bigint, event_times bigint[]
);

create table ledger.stream_batches (
    batch_id bigint, run_id bigint, feeds bigint, events bigint, bytes bigint, first_event_at timestamp,
    last_event_at timestamp, p95_event_at timestamp, started_at timestamp, landed_at timestamp, published_at timestamp
);

-- What each output was last given, as JSON.
create table ledger.outputs (name varchar, state varchar);
create table ledger.output_log (
    run_id bigint, logged_at timestamp, output varchar, model varchar, target varchar, status varchar,
    rows_inserted bigint, rows_updated bigint, rows_deleted bigint, files_written bigint, files_deleted bigint,
    seconds double, message varchar
);

-- A row for each check. The totals and discrepancies are those of the latest check of a name and date.
create table ledger.reconciliations (
    name varchar, date date, status varchar, difference_percent double, tolerance_percent double,
    source_rows bigint, warehouse_rows bigint, discrepancies bigint, message varchar, checked_at timestamp
);
create table ledger.reconciliation_totals (
    name varchar, date date, group_key varchar, status varchar, source_rows bigint, warehouse_rows bigint,
    discrepancies bigint, source_amount decimal(38, 10), warehouse_amount decimal(38, 10),
    gross_difference decimal(38, 10), difference_percent double, checked_at timestamp
);
create table ledger.discrepancies (
    name varchar, date date, group_key varchar, key varchar, kind varchar, source_rows bigint, warehouse_rows bigint,
    source_amount decimal(38, 10), warehouse_amount decimal(38, 10), difference decimal(38, 10), checked_at timestamp
);
`;
