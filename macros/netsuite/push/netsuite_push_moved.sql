-- Pairs the records that NetSuite has with those of silver that they have become under another key.
with stored as not materialized {{stored}},

gone as not materialized {{gone}},

fresh as (
    from _current anti join stored using (document, entity_code, source_id)
),

versions as materialized (
    select distinct document, entity_code, source_id, record_hash
    from {{standard_origins}}
    where record_hash in (select record_hash from {{origins}})
),

-- A file that was retracted from one entity may have been loaded into another, and that moves nothing.
outdated_origins as (
    from {{origins}}
    anti join versions using (document, entity_code, source_id, record_hash)
    anti join _deleted using (document, entity_code, source_id)
),

pairs as (
    -- The same delivered row now gives another record.
    select
        old.document, old.kind, old.entity_code as old_entity, old.source_id as old_id,
        old.external_id as old_external_id, new.entity_code, new.source_id, new.external_id
    from (from stored join outdated_origins using (document, entity_code, source_id)) as old
    join versions on versions.document = old.document and versions.record_hash = old.record_hash
    join _current as new
        on new.document = versions.document and new.entity_code = versions.entity_code
        and new.source_id = versions.source_id and new.kind = old.kind

    -- An entity has left the project, and another brings its ids.
    union
    select
        old.document, old.kind, old.entity_code, old.source_id,
        old.external_id, new.entity_code, new.source_id, new.external_id
    from gone as old
    join fresh as new using (document, kind, source_id)
    where old.status <> 'dismissed' and old.document || ' ' || old.entity_code not in ({{literal entities}})

    -- A record that was pushed before origins were kept differs only in its ids.
    union
    select
        old.document, old.kind, old.entity_code, old.source_id,
        old.external_id, new.entity_code, new.source_id, new.external_id
    from (from gone anti join {{origins}} using (document, entity_code, source_id)) as old
    join fresh as new
        on new.document = old.document
        and regexp_replace(new.payload, '"(externalId|tranId|entityId|itemId)":"[^"]*"', '', 'g')
            = regexp_replace(old.payload, '"(externalId|tranId|entityId|itemId)":"[^"]*"', '', 'g')
    where old.status = 'saved'
)

from pairs
