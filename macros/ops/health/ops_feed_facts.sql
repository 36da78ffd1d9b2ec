-- For each feed: its files and rows, its latest delivery, and the last days on which something landed.
with rejects as (
    select delivery_id, count(*) as rejects
    from ops.quarantine
    where reason <> {{literal left_out}}
    group by all
),

files as (
    select
        *,
        status = 'loaded' and landed_at = (
            arg_max(landed_at, delivery_id) filter (rows_loaded + rows_quarantined > 0) over (partition by feed)
        ) as is_latest
    from ops.files
    left join rejects using (delivery_id)
    where status <> 'retracted'
)

select
    feed,
    count(*) as files,
    count(*) filter (status = 'refused') as refused,
    count(*) filter (status = 'pending') as pending,
    coalesce(sum(rows_loaded), 0) as rows_loaded,
    coalesce(sum(rejects), 0) as open_rejects,
    {{iso "arg_max(landed_at, delivery_id)"}} as last_landed_at,
    coalesce(sum(rows_read) filter (is_latest), 0) as latest_rows,
    coalesce(sum(rejects) filter (is_latest), 0) as latest_rejects,
    -- Days since 1970, newest first.
    max(distinct epoch_ms(landed_at) // 86400000, 30) as days
from files
group by feed
