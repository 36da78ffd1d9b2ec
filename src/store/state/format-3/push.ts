/** Records that are not sent yet, and what tells that a record has changed its id. */
export const PUSH_3: string = `
-- What a push would do now, for the documents that the last run did not push in full.
create table ledger.push_unsent (
    account varchar, document varchar, entity_code varchar, source_id varchar,
    record_type varchar, external_id varchar, internal_id varchar, action varchar,
    code varchar, message varchar, amount decimal(18, 4), currency varchar, run_id bigint, updated_at timestamp
);
-- The version of each document that push_unsent was worked out for.
create table ledger.push_counts (document varchar, fingerprint varchar);

-- A delivered row that each pushed record was made from.
create table ledger.push_origins (
    account varchar, document varchar, entity_code varchar, source_id varchar, record_hash varchar, delivery_id bigint
);

create or replace view ops.push_open as
select
    account, document, entity_code, source_id, record_type, external_id, internal_id, action, status,
    code, message, amount, currency, run_id, updated_at
from ledger.push_records
anti join ledger.push_unsent using (account, document, entity_code, source_id)
where status in ('pending', 'deferred', 'failed', 'waiting', 'held')
union all
select
    account, document, entity_code, source_id, record_type, external_id, internal_id, action, 'unsent',
    code, message, amount, currency, run_id, updated_at
from ledger.push_unsent;
`;
