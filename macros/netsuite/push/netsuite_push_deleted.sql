-- The records outside silver that a delivery deleted, that a decision withdrew, or that only a half-written file had.
with cut_off as (
    select document, entity_code, source_id, kind, record_type, external_id, id_key
    from {{push_state}}
    semi join (from {{origins}} where delivery_id in {{cut_off_deliveries}}) using (document, entity_code, source_id)
),

-- A record that was pushed from another delivery has left silver for another reason.
withdrawn as (
    select document, entity_code, source_id, kind, record_type, external_id, id_key
    from {{withdrawn}} as own
    left join {{origins}} as origin using (document, entity_code, source_id)
    where origin.delivery_id is null or origin.delivery_id = own.delivery_id
),

removed as (
    from {{deleted}}
    union all by name
    from withdrawn
    union all by name
    from cut_off
)

select distinct on (document, entity_code, source_id) *
from removed
anti join _current using (document, entity_code, source_id)
