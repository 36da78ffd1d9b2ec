export const PUSH_TABLES_SQL = `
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

create view ops.push_log as from ledger.push_log;

create view ops.push_open as
select
    account, document, entity_code, source_id, record_type, external_id, internal_id, action, status,
    code, message, amount, currency, run_id, updated_at
from ledger.push_records
where status in ('pending', 'deferred', 'failed', 'waiting', 'held');
`;

export const PUSH_OPS_TABLES: readonly string[] = ['ops.push_log', 'ops.push_open'];
