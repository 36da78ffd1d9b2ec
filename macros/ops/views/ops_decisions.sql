-- What people have decided, with the undo that cancelled it.
with undos as (
    select cast(record ->> '$.detail.decision_id' as bigint) as decision_id, min(decisions.decision_id) as undone_by
    from ledger.decisions
    where (record ->> 'kind') = 'undo'
    group by 1
)

select
    decision_id,
    record ->> 'kind' as kind,
    feed,
    record ->> 'file' as file,
    cast(record ->> 'source_row' as bigint) as source_row,
    record -> 'detail' as detail,
    nullif(record ->> 'reason', '') as reason,
    record ->> 'decided_by' as decided_by,
    cast(rtrim(record ->> 'decided_at', 'Z') as timestamp) as decided_at,
    undone_by,
    delivery_id
from ledger.decisions
left join undos using (decision_id)
order by decision_id
