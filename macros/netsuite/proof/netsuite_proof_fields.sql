-- The fields that differ, for a range of payloads.
with found as (
    select
        record_id, record_type, payload, fields,
        (document, entity_code, source_id) in (select (document, entity_code, source_id) from _applied_once) as was_applied
    from _pairs
    where record_id between {{first}} and {{last}} and stored_type = record_type
),

parents as not materialized (
    from _parents
)

from (
    {{> netsuite_field_differences}}
)
