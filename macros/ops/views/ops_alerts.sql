-- Each alert, firing or cleared.
select
    alert_id,
    rule,
    subject,
    severity,
    if(cleared_at is null, 'firing', 'cleared') as status,
    message,
    runbook,
    fired_at,
    escalated_at,
    cleared_at
from ledger.alerts
order by alert_id
