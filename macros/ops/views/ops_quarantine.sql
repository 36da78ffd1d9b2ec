-- Each row that is still quarantined.
select feed, file, source_row, column_name, value, reason, record, delivery_id, source_line
from ops.quarantine_history
where resolved_by is null and dismissed_by is null
