-- The source's side of the bridge. Each item has evidence of its own, so a row that has none, or two, is unexplained.
with delivered as not materialized (
    from _proof_rows where side = 'delivered' and not is_set_aside
),

rejects as (
    select
        delivery_id, source_row,
        case
            when dismissed_by is not null then 'dismissed'
            when reason = {{literal left_out}} then 'left_out'
            when resolved_by is not null then 'superseded'
            else 'quarantined'
        end as item
    from _proof_rejects
)

select 'delivered' as item, * from delivered

union all

select if(status = 'retracted', 'retracted', 'superseded'), delivered.*
from delivered
join _proof_files using (delivery_id)
where status = 'retracted' or source_row <= rows_repeated

union all

select item, delivered.* from delivered join rejects using (delivery_id, source_row)

union all

-- "current" is the version that silver should have, and "published" the one that it has.
select standing, * from _proof_rows where side = 'loaded' and standing is not null

union all

select 'published', * from _proof_rows where side = 'published'
