-- The records that a push would not send, and why.
select
    plan.external_id,
    coalesce(plan.code, known.code) as code,
    coalesce(plan.message, known.message) as message
from _plan as plan
left join {{push_state}} as known using (document, entity_code, source_id)
where verdict in ('failed', 'held', 'waiting', {{literal awaiting}}) or is_parked
order by plan.external_id
