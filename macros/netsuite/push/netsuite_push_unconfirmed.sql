-- The records whose next step depends on whether NetSuite has them, where the push state cannot tell.
with contested_ids as (
    select id_key
    from _current
    where payload is not null
    group by id_key
    having min(external_id) <> max(external_id)
),

-- If the push state was lost, it knew about deleted records, and which record owns an id that several claim.
untracked as (
    select document, entity_code, source_id, kind, record_type, external_id, id_key
    from (
        from _deleted where external_id not in (select external_id from _current where external_id is not null)
        union all by name
        from _current where id_key in (from contested_ids)
    )
    anti join {{push_state}} using (document, entity_code, source_id)
    anti join {{push_state}} using (external_id)
    qualify count(*) over (partition by id_key, external_id) = 1
),

tracked as (
    select distinct document, entity_code, source_id, known.kind, known.record_type, known.external_id, known.id_key
    from {{push_state}} as known
    left join _current as source using (document, entity_code, source_id)
    where known.document in ({{literal documents}}) and (internal_id is not null or is_unsure) and if(
        source.hash is null,
        status not in ({{literal closed_statuses}}) and (internal_id is null or status = 'held' and {{retry_failed}}),
        source.external_id <> known.external_id or source.record_type <> known.record_type
    )
)

select *, true as is_untracked from untracked
union all
select *, false as is_untracked from tracked
