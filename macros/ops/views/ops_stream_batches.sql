-- The newest micro-batches. Every publication exports this view whole, so `maintain` archives the older ones.
select * exclude (started_at)
from ledger.stream_batch_log
where batch_id > (select max(batch_id) from ledger.stream_batches) - 10000
order by batch_id
