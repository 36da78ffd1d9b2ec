/** Decisions, and what came of them. */
export const FORMAT_4 = `
-- A copy of the log in raw. log_file is the first id of the file that holds the record. feed, delivery_id and document
-- are those that it applies to now, which differ from the record's once a feed is renamed.
create table ledger.decisions (
    decision_id bigint, log_file bigint, feed varchar, delivery_id bigint, document varchar, record json
);

-- What lies in raw once personal values were erased from a file. bytes and sha256 remain those that were delivered.
alter table ledger.deliveries add column erased struct(bytes bigint, sha256 varchar, is_records boolean);
alter table ledger.loads add column retracted_by bigint;
alter table ledger.rejects add column dismissed_by bigint;

-- The refused files that a person has dismissed, or whose records a later file has brought.
create table ledger.settled_refusals (feed varchar, delivery_id bigint, dismissed_by bigint, superseded_by bigint);

-- The cells that standard read with a corrected value.
create table ledger.corrections (
    feed varchar, delivery_id bigint, source_row bigint, column_name varchar, value varchar, is_whole boolean,
    decision_id bigint
);

-- The keys whose rows changed when standard loaded a delivery again, until silver has followed.
create table ledger.revised_keys (feed varchar, revision bigint, key varchar[]);

-- The keys that a delivery would have brought but for a decision.
create table ledger.withdrawn (feed varchar, delivery_id bigint, key varchar[], external_id varchar);

-- How far each feed's deliveries were searched for erased records. terms is a checksum of what was looked for.
create table ledger.erasure_checks (feed varchar, terms varchar, last_delivery bigint);

-- An erasure is finished once no copy is left. Until then its values are kept, so that a killed run can go on.
create table ledger.erasures (decision_id bigint, finished_at timestamp);
create table ledger.erased_values (value varchar);
-- What the unfinished erasures are done with, such as a snapshot. erasures lists their ids.
create table ledger.erasure_steps (erasures varchar, step varchar);

-- Dates that silver cannot tell, as ISO text: the one that a held transaction has in its account, and for a redated one
-- the source's and the one that it was posted on.
create table ledger.push_dates (
    account varchar, id_key varchar, last_read_date varchar, redated_from varchar, redated_to varchar
);
`;
