-- The links of a dry run, in which no record waits. An internal id that only the push itself will learn is 0.
with known as (
    select distinct on (id_key) * from {{push_state}} where internal_id is not null
),

planned as (
    select distinct on (id_key) * from _plan where verdict is null and not is_parked
)

select
    reference.plan_id,
    json_group_object(reference.kind || ' ' || reference.external_id, {
        'internalId': coalesce(known.internal_id, '0'),
        'type': coalesce(
            known.record_type,
            planned.record_type,
            case reference.kind when 'CUS' then 'Customer' when 'ITM' then 'ServiceSaleItem' else 'Invoice' end
        )
    }) as links,
    null as parent_saved_in,
    null as obstacle,
    bool_or(planned.plan_id is null and known.status is distinct from 'saved') as may_wait
from _references as reference
left join known using (id_key)
left join planned using (id_key)
group by reference.plan_id
