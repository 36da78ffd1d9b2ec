-- Takes the records of _outgoing as saved, unless they cannot be sent.
update _plan as plan
set
    verdict = if(invalid.plan_id is null, 'sent', 'failed'),
    code = if(invalid.plan_id is null, plan.code, 'INVALID_RECORD'),
    message = coalesce(invalid.message, plan.message),
    is_parked = false
from _outgoing as outgoing
left join _invalid as invalid using (plan_id)
where outgoing.plan_id = plan.plan_id;

update _expected as known
set status = if(verdict = 'sent', 'saved', verdict), internal_id = coalesce(internal_id, '0'), run_id = {{run_id}}
from _plan as plan
where plan.plan_id = known.plan_id and plan.plan_id in (select plan_id from _outgoing)
