{{!--
In mode append, the loaded deliveries that a new one may repeat, since they have its name or its bytes.
Values: feed, the names and hashes of the new deliveries, and original_name (an expression for a file's name without a
mark such as " (1)").
--}}
select id, file, sha256, rows_read as rows, coalesce(rows_repeated, 0) as repeated, reads.columns
from ledger.loads
join ledger.reads using (delivery_id)
join ledger.deliveries on id = delivery_id
where loads.feed = {{literal feed}}
    and rows_loaded is not null
    and ({{original_name}} in ({{literal names}}) or sha256 in ({{literal hashes}}))
    -- A half-written file has given way to the whole one.
    and id not in (select completes from ledger.deliveries where completes is not null)
order by id
