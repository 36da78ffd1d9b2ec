-- Each delivery in raw, with what bronze and standard made of it.
with deliveries as not materialized (
    select deliveries.*, coalesce(delivery_rank, id) as delivery_rank
    from ledger.deliveries
    left join ledger.delivery_ranks on delivery_id = id
),

outcomes as (
    select
        deliveries.* replace (coalesce(reads.file_date, deliveries.file_date) as file_date),
        rows_read - coalesce(rows_repeated, 0) as rows_read,
        rows_loaded,
        rows_quarantined,
        rows_repeated,
        spelling,
        loads.superseded_by,
        retracted_by,
        settled.dismissed_by,
        settled.superseded_by as brought_by,
        coalesce(reads.refusal, loads.refusal) as refusal
    from deliveries
    left join ledger.reads on reads.delivery_id = id
    left join ledger.loads on loads.delivery_id = id
    left join (
        select delivery_id, min(dismissed_by) as dismissed_by, min(superseded_by) as superseded_by
        from ledger.settled_refusals
        group by delivery_id
    ) as settled on settled.delivery_id = id
),

refused as (
    select *
    from deliveries
    where id in (
        select delivery_id from ledger.reads where refusal is not null
        union all
        select delivery_id from ledger.loads where refusal is not null
    )
),

loaded as not materialized (
    select id, delivery_rank, deliveries.feed, file, file_date, replaces
    from deliveries
    join ledger.loads on delivery_id = id
    where rows_loaded is not null
),

-- A refused file no longer matters once a later one of its name, or of its date, has loaded.
mended as (
    select refused.id
    from refused
    semi join loaded on loaded.feed = refused.feed and loaded.file = refused.file and loaded.id > refused.id
    union all
    select refused.id
    from refused
    semi join loaded on loaded.feed = refused.feed and loaded.file_date = refused.file_date
        and loaded.delivery_rank > refused.delivery_rank and replaces
)

select
    feed,
    file,
    case
        when retracted_by is not null then 'retracted'
        when superseded_by is not null then 'superseded'
        when rows_loaded is not null then 'loaded'
        when refusal is null then 'pending'
        when brought_by is not null or id in (select * from mended) then 'superseded'
        when dismissed_by is not null then 'dismissed'
        else 'refused'
    end as status,
    rows_read,
    rows_loaded,
    rows_quarantined,
    refusal as message,
    id as delivery_id,
    file_date,
    coalesce(file_date, modified_at) as delivered_at,
    landed_at,
    raw_path,
    bytes,
    sha256,
    rows_repeated,
    coalesce(superseded_by, case when retracted_by is null and refusal is not null then brought_by end) as superseded_by,
    spelling,
    delivery_rank,
    ranked_by
from outcomes
order by id
