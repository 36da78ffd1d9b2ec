-- The columns of the files that each feed landed last, with the first of those files to have each.
with latest_files as (
    select id, deliveries.feed, file, columns
    from ledger.reads
    join ledger.deliveries on id = delivery_id
    where refusal is null and rows_read > 0 and id not in (select delivery_id from ledger.loads where retracted_by is not null)
    qualify landed_at = arg_max(landed_at, id) over (partition by deliveries.feed)
),

file_columns as (
    select id, feed, file, unnest(columns) as column_name
    from latest_files
)

select feed, column_name, arg_min(file, id) as file
from file_columns
group by feed, column_name
order by feed, column_name
