-- The push state as it would stand once the plan is entered. The review carries it forward, as replies would.
select
    plan_id,
    coalesce(known.id_key, plan.id_key) as id_key,
    coalesce(known.kind, plan.kind) as kind,
    coalesce(known.record_type, plan.record_type) as record_type,
    coalesce(known.external_id, plan.external_id) as external_id,
    known.internal_id,
    known.run_id,
    coalesce(plan.action, known.action) as action,
    if(plan_id is null or is_parked, known.status, coalesce(verdict, 'pending')) as status,
    if(plan_id is null or is_parked, known.code, plan.code) as code
from {{push_state}} as known
full join _plan as plan using (document, entity_code, source_id)
