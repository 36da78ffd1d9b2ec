/** Approvals of pushes. */
export const FORMAT_5 = `
-- The last decision that raw had when this state was made anew or restored. Up to there, approvals may have been used.
alter table ledger.store add column recovered_at_decision bigint default 0;

-- The approvals whose file in raw has been read.
create table ledger.approvals_read (decision_id bigint, sha256 varchar);

-- The record versions that those approvals cover, until a later version of the record goes.
create table ledger.approved_versions (
    decision_id bigint, account varchar, id_key varchar, version varchar, deleted_amount decimal(18, 4)
);

-- The changes that went under the threshold since their record was last approved. last_approval is the decision that
-- was the latest approval then.
create table ledger.small_changes (
    account varchar, id_key varchar, version varchar, currency varchar, size decimal(38, 4), last_approval bigint
);
`;
