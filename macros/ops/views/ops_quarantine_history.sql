-- Each row that was ever quarantined or set aside, with the delivery that resolved it or the decision that dismissed it.
select
    rejects.feed, file, source_row, column_name, value, reason, record, typed, delivery_id, resolved_by, source_line,
    dismissed_by
from ledger.rejects
join ledger.deliveries on id = delivery_id
order by delivery_id, source_row
