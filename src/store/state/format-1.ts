/** The state database, and the `ops` views over it. Each table has one writer in a run, so nodes never conflict. */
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

create view ops.files as
with outcomes as (
    select
        deliveries.* replace (coalesce(reads.file_date, deliveries.file_date) as file_date),
        rows_read - coalesce(rows_repeated, 0) as rows_read,
        rows_loaded, rows_quarantined, rows_repeated, spelling, superseded_by,
        coalesce(reads.refusal, loads.refusal) as refusal
    from ledger.deliveries
    left join ledger.reads on reads.delivery_id = id
    left join ledger.loads on loads.delivery_id = id
),
refused as (
    from ledger.deliveries
    where id in (select delivery_id from ledger.reads where refusal is not null union all select delivery_id from ledger.loads where refusal is not null)
),
loaded as not materialized (
    select id, deliveries.feed, file, file_date, replaces from ledger.deliveries join ledger.loads on delivery_id = id
    where rows_loaded is not null
),
-- A refused file no longer matters once a later one of its name, or of its date, has loaded.
mended as (
    select refused.id from refused
    semi join loaded on loaded.feed = refused.feed and loaded.file = refused.file and loaded.id > refused.id
    union all
    select refused.id from refused
    semi join loaded on loaded.feed = refused.feed and loaded.file_date = refused.file_date and loaded.id > refused.id and replaces
)
select
    feed,
    file,
    case
        when superseded_by is not null then 'superseded'
        when rows_loaded is not null then 'loaded'
        when refusal is null then 'pending'
        when id in (from mended) then 'superseded'
        else 'refused'
    end as status,
    rows_read,
    rows_loaded,
    rows_quarantined,
    refusal as message,
    id as delivery_id,
    file_date,
    coalesce(file_date, modified_at) as delivered_at,
    landed_at,
    raw_path,
    bytes,
    sha256,
    rows_repeated,
    superseded_by,
    spelling
from outcomes
order by id;

create view ops.quarantine_history as
select rejects.feed, file, source_row, column_name, value, reason, record, typed, delivery_id, resolved_by
from ledger.rejects
join ledger.deliveries on id = delivery_id
order by delivery_id, source_row;

create view ops.quarantine as
select feed, file, source_row, column_name, value, reason, record, delivery_id
from ops.quarantine_history
where resolved_by is null;

create view ops.runs as from ledger.runs order by run_id;

create view ops.node_runs as
select * exclude (failures) from ledger.node_runs where resource_type not in ('test', 'unit_test');

create view ops.test_results as
select run_id, name, status, failures, message, started_at, seconds
from ledger.node_runs
where resource_type in ('test', 'unit_test');
`;
