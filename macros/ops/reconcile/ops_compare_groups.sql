-- For each group: its totals, and whether they match. Differences add up whatever their signs, so none cancels another.
with sums as (
    select
        group_key,
        sum(source_rows) as source_rows,
        sum(warehouse_rows) as warehouse_rows,
        count(kind) as discrepancies,
        coalesce(sum(source_amount), 0) as source_amount,
        coalesce(sum(warehouse_amount), 0) as warehouse_amount,
        sum(abs(difference)) as gross_difference,
        coalesce(sum(abs(source_amount)), 0) as base
    from {{keys}}
    group by group_key
)

select
    * exclude (base),
    case
        when discrepancies = 0 then 0
        when base = 0 then 100
        else 100 * gross_difference / base
    end as difference_percent,
    case
        when discrepancies = 0 then 'match'
        when base = 0 or {{tolerance}} = 0 then 'mismatch'
        -- Multiplied out, since a division would go through floating point.
        when 100 * gross_difference > base * cast({{literal exact_tolerance}} as decimal(8, 6)) then 'mismatch'
        else 'match'
    end as status
from sums
