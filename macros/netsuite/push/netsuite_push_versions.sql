-- Each record that the plan would send, with the hash that an approval knows it by, and the approval that covers it.
-- Creating and updating are one request, and a push that has lost its state cannot tell them apart.
with planned as (
    select
        plan_id, id_key, action, amount,
        sha256(cast(to_json([
            {{literal account}},
            record_type,
            external_id,
            if(action in ('create', 'update'), 'upsert', action),
            {{payload_values}}
        ]) as varchar)) as version
    from _plan
    where verdict is null
),

listed as (
    from ledger.approved_versions
    semi join planned using (id_key)
    where account = {{literal account}}
),

-- Of the approvals that a lost state may have used, only a record's newest can still be unspent.
unspent as (
    from listed
    anti join listed as later
        on later.id_key = listed.id_key and later.version <> listed.version
        and later.decision_id > listed.decision_id and later.decision_id <= {{recovered_at}}
    where listed.decision_id in ({{literal usable}})
)

select plan_id, planned.id_key, planned.version, max(decision_id) as decision_id
from planned
left join unspent
    on unspent.id_key = planned.id_key and unspent.version = planned.version
    -- A deletion has no payload, so it is approved for the amount that it takes out of the books.
    and coalesce(unspent.deleted_amount = planned.amount, true)
group by all
