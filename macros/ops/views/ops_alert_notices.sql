-- What each channel is owed, or was sent, about each alert.
select *
from ledger.alert_notices
order by created_at, alert_id, channel
