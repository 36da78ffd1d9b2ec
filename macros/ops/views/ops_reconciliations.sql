-- Each time that a day of a reconciliation was compared with its source.
select *
from ledger.reconciliations
