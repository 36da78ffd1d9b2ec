export const OUTPUT_TABLES_SQL = `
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

create view ops.output_log as from ledger.output_log;
create view ops.reconciliations as from ledger.reconciliations;
create view ops.reconciliation_totals as from ledger.reconciliation_totals;
create view ops.discrepancies as from ledger.discrepancies;
`;

export const OUTPUT_OPS_TABLES: readonly string[] = [
  'ops.output_log',
  'ops.reconciliations',
  'ops.reconciliation_totals',
  'ops.discrepancies',
];
