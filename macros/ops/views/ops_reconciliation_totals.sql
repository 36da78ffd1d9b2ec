-- The totals of each group, from the latest comparison of each reconciliation and day.
select *
from ledger.reconciliation_totals
