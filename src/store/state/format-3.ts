/** The order of each feed's deliveries, the line that each record starts on, and records that are not sent yet. */
export const FORMAT_3 = `
-- ranked_by is 'time' or 'arrival', and NULL for what an earlier format stored.
alter table ledger.deliveries add column ranked_by varchar;
alter table ledger.deliveries add column completes bigint;
alter table ledger.loads add column formats_shown varchar[];

-- Only the deliveries whose rank is not their id.
create table ledger.delivery_ranks (feed varchar, delivery_id bigint, delivery_rank bigint);

-- How many lines each quarantined version of a document had.
create table ledger.held_versions (feed varchar, delivery_id bigint, version varchar, line_count bigint);

-- The line of its file that each record starts on.
-- From first_row on, each row starts \`step\` lines below the one before. Most files need one entry.
create table ledger.source_lines (delivery_id bigint, first_row bigint, first_line bigint, step bigint);

alter table ledger.rejects add column source_line bigint;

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
`;
