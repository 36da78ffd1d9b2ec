{{!--
The new deliveries that have the bytes of an older file, and outrank another file that came between the two.
Values: feed, ids (the new deliveries), and most (how many to name).
--}}
select id, file, lag(file) over copies as twin, lag(file) over neighbours as other
from ledger.deliveries
left join ledger.delivery_ranks on delivery_id = id
where deliveries.feed = {{literal feed}} and id in (select delivery_id from ledger.loads where rows_loaded > 0)
window
    copies as (partition by file_date, sha256 order by coalesce(delivery_rank, id)),
    neighbours as (partition by file_date order by coalesce(delivery_rank, id))
qualify id in ({{ids}}) and twin <> file and lag(sha256) over neighbours <> sha256
order by id
limit {{most}}
