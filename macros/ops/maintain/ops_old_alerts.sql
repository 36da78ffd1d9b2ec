-- The alerts that may be archived: they cleared long ago, and no channel is still owed a notice of them.
select alert_id
from ledger.alerts
where cleared_at < {{literal before}}
    -- The newest stays, so that its number is never given out again.
    and alert_id < (select max(alert_id) from ledger.alerts)
    and alert_id not in (select alert_id from ledger.alert_notices where status = 'pending')
