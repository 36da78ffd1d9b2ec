-- What became of each record in each push.
select *
from ledger.push_log
