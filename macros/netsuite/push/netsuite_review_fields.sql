-- The values that would change, without those that only have more decimals. A personal one is hidden.
with changes as (
    select *, regexp_replace(field, '\[\d+\]|"', '', 'g') as path
    from (
        {{> netsuite_push_changed_fields condition="coalesce(verdict in ('sent', 'waiting'), false)"}}
    )
    where regexp_extract(field, '\w+$') not in ({{literal number_fields}})
        or (try_cast("from" as decimal(38, 10)) = try_cast("to" as decimal(38, 10))) is not true
),

paths as (
    select document, changes.path, bool_or(shown.path is not null) or {{shows_all}} as is_shown
    from (select distinct document, path from changes join _plan using (plan_id)) as changes
    left join {{shown}} as shown(shown_in, path)
        on shown_in = document and starts_with(changes.path || '.', shown.path || '.')
    group by document, changes.path
)

select
    plan_id, record_type, changes.external_id, path, field,
    if(is_shown or "from" is null, "from", {{literal hidden}}) as "from",
    if(is_shown or "to" is null, "to", {{literal hidden}}) as "to"
from changes
join _plan using (plan_id)
join paths using (document, path)
