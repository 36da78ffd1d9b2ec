-- Each key that differed, in the latest comparison of each reconciliation and day.
select *
from ledger.discrepancies
