-- The ids that NetSuite may have though no payload does, each with what the source or the log knows of it.
with sent as (
    select split_part(document, '.', 2) as document, entity_code, source_id from _payloads
),

delivered as (
    select
        document, entity_code, source_id, external_id, {{kind_of_type}} as kind,
        list_position(
            ['published', 'current', 'deleted', 'quarantined', 'left_out', 'dismissed', 'retracted'], item
        ) as rank,
        case item
            when 'published' then 'left out by a template'
            when 'current' then 'not in silver'
            when 'deleted' then 'deleted in the source'
            when 'left_out' then 'left out by a transform'
            else item || ' in the source'
        end as problem
    from _proof_items
    -- A template may give its record another id.
    anti join sent using (document, entity_code, source_id)
    where rank is not null and records > 0
),

listed as (
    select
        owner.document, owner.entity_code, listed.external_id, listed.kind,
        owner.kind is distinct from listed.kind as is_other_kind,
        length(owner.pattern) as pattern_length
    from (select *, {{id_key}} as id_key from _listed) as listed
    anti join _claimed using (id_key)
    join _patterns as owner on {{> netsuite_proof_fits record="listed" pattern="owner"}}
),

candidates as (
    from delivered
    union all by name
    select
        split_part(document, '.', 2) as document, entity_code, source_id, external_id, kind,
        10 as rank, 'no longer in the source' as problem
    from _history
    union all by name
    select *, 11 as rank, 'not in the source' as problem from listed
),

others as (
    select distinct on (id_key) document, entity_code, source_id, external_id, kind, problem, id_key
    from (select *, {{id_key}} as id_key from candidates where external_id is not null)
    anti join _claimed using (id_key)
    order by id_key, rank, pattern_length desc, is_other_kind, document, entity_code, source_id
)

select others.* replace (
    -- Where a search found the id, that says which type has it.
    coalesce(listed.kind, others.kind) as kind,
    -- A record under an earlier id must not pass for the one that its source has now.
    if(
        source_id is null or (document, entity_code, source_id) in (select (document, entity_code, source_id) from sent),
        chr(31) || id_key,
        source_id
    ) as source_id
)
from others
left join (select distinct kind, {{id_key}} as id_key from _listed) as listed using (id_key)
where document not in ({{literal other_documents}})
{{#each other_domains as |domain|}}
    and (document in ({{literal ../documents}}) or not starts_with(document, {{literal domain}} || '_'))
{{/each}}
{{#if is_selection}}
    and document in ({{literal documents}})
{{/if}}
{{#if entity}}
    and entity_code = {{literal entity}}
{{/if}}
{{#if month}}
    and others.kind in ({{literal transaction_kinds}})
    and {{> netsuite_proof_may_be_in_month record="others"}}
{{/if}}
