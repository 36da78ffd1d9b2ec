-- For each planned record of one type, the internal ids of the records that it refers to, or why it must wait.
with candidates as (
    select
        wanted.*,
        coalesce(known.internal_id, found.internal_id) as internal_id,
        coalesce(known.record_type, found.record_type) as record_type,
        if(known.status = 'saved', known.run_id, null) as saved_in,
        known.external_id <> wanted.external_id as is_other_case,
        case
            when known.status is null then if(found.internal_id is null, 'is neither in the source nor in NetSuite', null)
            when is_other_case or known.kind <> wanted.kind
                then 'is not in the source, and NetSuite would take it for ' || known.record_type || ' ' || known.external_id
            when known.status in ('failed', 'deferred') then 'failed'
            when known.status = 'waiting' then 'is waiting too'
            when known.status = 'pending' then 'is not sent yet'
            when known.status = {{literal awaiting}} then 'awaits approval'
            when known.code = {{literal period_closed}} and known.action = 'create'
                then 'is held in a closed period; ops.push_open names the command that frees it'
            when known.status <> 'saved' and wanted.kind = 'INV' then 'is no longer in the source'
            when known.internal_id is null then 'has no internal id; send it again with --resend'
        end as obstacle,
        if(known.status is null, {{literal parent_missing}}, 'PARENT_NOT_SAVED') as code
    from {{wanted}} as wanted
    left join {{known}} as known on known.id_key = wanted.id_key
    left join _found as found on found.kind = wanted.kind and found.external_id = wanted.external_id
),

parents as (
    select distinct on (kind, external_id) *
    from candidates
    order by is_other_case, obstacle nulls last
)

select
    plan_id,
    json_group_object(kind || ' ' || external_id, {'internalId': internal_id, 'type': parents.record_type}) as links,
    max(saved_in) as parent_saved_in,
    min({'code': code, 'message': 'it refers to ' || external_id || ', which ' || obstacle})
        filter (obstacle is not null) as obstacle
from _references as reference
join parents using (kind, external_id)
where reference.record_type = {{literal record_type}}
group by plan_id
