-- The records that silver has from one delivery, by whether another delivery has a version of them too.
with own as (
    select {{key}} from {{silver}} where _delivery_id = {{delivery_id}} and _entity_code is not distinct from {{entity}}
),

others as (
    {{#each standard}}
    {{#unless @first}}
    union
    {{/unless}}
    select distinct {{../key}}, true as _has_other
    from {{this}}
    semi join own using ({{../key}})
    where _delivery_id not in ({{../retracted}})
    {{/each}}
)

select coalesce(_has_other, false) as has_other, count(*) as records, min(concat_ws(' ', {{key}})) as example
from own
left join others using ({{key}})
group by all
order by all
