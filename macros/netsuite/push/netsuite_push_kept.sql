-- The records whose key has changed while their external id has not, where old and new key pair one to one.
with pairs as (
    select document, kind, old_entity, old_id, entity_code, source_id
    from _moved
    where external_id = old_external_id
{{#if kept_ids}}
    union
    select document, kind, old.entity_code, old.source_id, new.entity_code, new.source_id
    from {{push_state}} as old
    join _current as new using (document, kind, external_id)
    where old.internal_id is not null
        and not (old.entity_code = new.entity_code and old.source_id = new.source_id)
        and (kind, external_id) in (select (kind, cast(kept_id as varchar)) from {{kept_ids}})
{{/if}}
),

one_to_one as (
    from pairs
    qualify count(*) over (partition by document, old_entity, old_id) = 1
        and count(*) over (partition by document, entity_code, source_id) = 1
),

-- A key that a record in NetSuite goes on holding cannot be given to another.
taken as (
    select document, entity_code, source_id
    from {{push_state}} as known
    anti join one_to_one as kept
        on kept.document = known.document and kept.old_entity = known.entity_code and kept.old_id = known.source_id
    where known.internal_id is not null
)

from one_to_one anti join taken using (document, entity_code, source_id)
