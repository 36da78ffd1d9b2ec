{{!--
The new deliveries that rank below one that came before them, each with the file that outranks it.
Values: ids (the new deliveries), feeds (theirs, and the others of its document and entity), is_by_date (only files of
one date compete) and across_feeds (file dates also rank the files of different feeds).
--}}
with files as materialized (
    select id, deliveries.feed, file, file_date, coalesce(delivery_rank, id) as delivery_rank
    from ledger.deliveries
    left join ledger.delivery_ranks on delivery_id = id
    where deliveries.feed in ({{literal feeds}})
        and id in (select delivery_id from ledger.loads where rows_loaded is not null)
),

with_newest_so_far as (
    select
        *,
        max(delivery_rank) over own_feed as top_rank,
        arg_max(file, delivery_rank) over own_feed as top_file,
        max(file_date) over all_feeds as latest_date,
        arg_max(file, file_date) over all_feeds as latest_file
    from files
    window
        own_feed as (partition by feed{{#if is_by_date}}, file_date{{/if}} order by id),
        all_feeds as (order by id)
)

select file, coalesce(case when top_rank > delivery_rank then top_file end, latest_file) as newer
from with_newest_so_far
where id in ({{ids}}) and (top_rank > delivery_rank{{#if across_feeds}} or latest_date > file_date{{/if}})
order by id
