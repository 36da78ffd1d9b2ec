-- The records that NetSuite has under one external id, and that would now go under another.
with by_pattern as (
    select source.document, source.kind, source.external_id as new_id, known.external_id as kept_id
    from _current as source
    join {{push_state}} as known using (document, entity_code, source_id)
    where internal_id is not null and source.external_id <> known.external_id
),

by_key as (
    select
        document, kind, external_id as new_id, old_external_id as kept_id,
        {{new_ids}} or known.source_id is not null as is_confirmed
    from _moved
    left join (
        select document, entity_code, source_id from {{push_state}} where status <> 'absent'
    ) as known using (document, entity_code, source_id)
)

select *, false as is_confirmed, true as is_pattern from by_pattern
union all
select *, false as is_pattern from by_key
