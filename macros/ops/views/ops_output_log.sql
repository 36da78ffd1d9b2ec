-- Each push to an output, with the rows and files that it changed.
select *
from ledger.output_log
