-- Writes into the plan what closed periods make of its transactions.
update _plan as plan
set
    verdict = period.verdict,
    action = period.action,
    payload = period.payload,
    code = if(period.verdict = 'held', {{literal period_closed}}, if(is_redated_now, {{literal redated}}, null)),
    message = period.message,
    is_parked = is_parked and period.verdict is null
from _periods as period
where period.plan_id = plan.plan_id and (period.verdict is not null or period.payload <> plan.payload)
