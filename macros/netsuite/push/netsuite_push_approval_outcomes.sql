-- The push state's row for each transaction that awaits approval, or that NetSuite has as it is.
select
    known.* replace (
        verdict as status,
        outcome.action as action,
        outcome.code as code,
        outcome.message as message,
        if(is_new, null, coalesce(found_id, known.internal_id)) as internal_id,
        case when verdict = 'saved' then outcome.payload when not is_new then known.payload end as payload,
        case when verdict = 'saved' and is_read then found_applied when not is_new then known.applied end as applied,
        verdict <> 'saved' and if(is_read, not is_new, known.is_unsure) as is_unsure,
        if(is_news, {{run_id}}, known.run_id) as run_id,
        if(is_news, timezone('UTC', now()), known.updated_at) as updated_at
    )
from _approvals as outcome
join {{push_state}} as known using (document, entity_code, source_id)
where verdict is not null
