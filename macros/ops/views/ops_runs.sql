-- Each run, with how it ended.
select *
from ledger.runs
order by run_id
