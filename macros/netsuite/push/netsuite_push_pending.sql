-- The plan's records as rows of the push state, so that one which is not sent yet shows as such.
select
    {{literal account}} as account, document, entity_code, source_id,
    -- A record that NetSuite has keeps the type and the id that it has there.
    if(internal_id is null, plan.kind, known.kind) as kind,
    if(internal_id is null, plan.record_type, known.record_type) as record_type,
    if(internal_id is null, plan.external_id, known.external_id) as external_id,
    if(internal_id is null, plan.id_key, known.id_key) as id_key,
    internal_id, plan.action, plan.hash, plan.amount, plan.currency, known.payload, applied,
    -- An outcome that may come again stays, so that it is not logged as news.
    if(known.status is not null and (verdict is not null or known.status = 'waiting'), known.status, 'pending') as status,
    if(verdict is not null or known.status = 'waiting', known.code, null) as code,
    if(verdict is not null or known.status = 'waiting', known.message, null) as message,
    coalesce(is_unsure, false) as is_unsure,
    coalesce(is_inactivated, false) as is_inactivated,
    coalesce(run_id, {{run_id}}) as run_id,
    coalesce(updated_at, timezone('UTC', now())) as updated_at
from _plan as plan
left join {{push_state}} as known using (document, entity_code, source_id)
where not is_parked
