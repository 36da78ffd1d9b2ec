-- The old deliveries that loaded and have no open reject, which `keep_raw` may delete from raw.
select id, deliveries.feed, raw_path, bytes, rows_read
from ledger.deliveries
join ledger.reads on reads.delivery_id = id
semi join ledger.loads on loads.delivery_id = id and loads.refusal is null
where rows_read > 0
    and landed_at < {{literal before}}
    and id not in (select delivery_id from ops.quarantine where reason <> {{literal left_out}})
