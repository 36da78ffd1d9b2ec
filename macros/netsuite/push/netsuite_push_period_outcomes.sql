-- The push state's row for each transaction that is held, or that NetSuite has as it is.
with outcomes as (
    select
        period.*,
        answer.plan_id is not null as is_read,
        is_read and answer.internal_id is null as is_missing,
        if(answer.has_same_type, answer.internal_id, null) as found_id,
        answer.applied as found_applied
    from _periods as period
    left join _in_netsuite as answer using (plan_id)
    where verdict is not null
)

select
    known.* replace (
        verdict as status,
        outcome.action as action,
        if(verdict = 'held', {{literal period_closed}}, null) as code,
        outcome.message as message,
        if(is_missing, null, coalesce(found_id, known.internal_id)) as internal_id,
        case when verdict = 'saved' then outcome.payload when not is_missing then known.payload end as payload,
        case when verdict = 'saved' and is_read then found_applied when not is_missing then known.applied end as applied,
        verdict = 'held' and if(is_read, not is_missing and is_outdated, known.is_unsure) as is_unsure,
        if(is_news, {{run_id}}, known.run_id) as run_id,
        if(is_news, timezone('UTC', now()), known.updated_at) as updated_at
    )
from outcomes as outcome
join {{push_state}} as known using (document, entity_code, source_id)
