-- For each key: the rows and amount of the source and of the warehouse, and the kind of discrepancy, if any.
with sides as (
    select * replace (cast(amount as decimal(38, 10)) as amount), true as is_source from {{source}}
    union all
    select * replace (cast(amount as decimal(38, 10)) as amount), false as is_source from {{warehouse}}
),

by_key as (
    select
        {{#if group_columns}}
        concat_ws('/'{{#each group_columns}}, coalesce({{this}}, 'NULL'){{/each}}) as group_key,
        {{else}}
        'all' as group_key,
        {{/if}}
        {{#if key_columns}}
        concat_ws('/'{{#each key_columns}}, coalesce({{this}}, 'NULL'){{/each}}) as key,
        {{else}}
        'all' as key,
        {{/if}}
        count(*) filter (where is_source) as source_rows,
        count(*) filter (where not is_source) as warehouse_rows,
        sum(amount) filter (where is_source) as source_amount,
        sum(amount) filter (where not is_source) as warehouse_amount
    from sides
    group by {{columns}}
)

select
    *,
    coalesce(warehouse_amount, 0) - coalesce(source_amount, 0) as difference,
    case
        when warehouse_rows = 0 then 'missing'
        when source_rows = 0 then 'extra'
        when source_rows <> warehouse_rows or source_amount is distinct from warehouse_amount then 'different'
    end as kind
from by_key
