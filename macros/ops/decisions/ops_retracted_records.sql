-- What becomes of the records that one delivery has the last word on, once it is retracted.
with standing as (
    select {{key}}, _delivery_id from {{silver}} where _entity_code is not distinct from {{entity}}
),

own as (
    select {{key}}, false as _was_deleted from standing where _delivery_id = {{delivery_id}}
    union all
    select distinct {{key}}, true
    from {{own_standard}}
    anti join standing using ({{key}})
    where _delivery_id = {{delivery_id}} and _is_deleted
),

others as (
    {{#each standard}}
    {{#unless @first}}
    union all
    {{/unless}}
    select {{../key}}, _is_deleted from {{this}} semi join own using ({{../key}}) where _delivery_id not in ({{../retracted}})
    {{/each}}
),

fates as (
    select
        concat_ws(' ', {{key}}) as id,
        case
            when _was_deleted then case when not bool_or(_is_deleted) then 'returns' end
            when count(_is_deleted) > 0 then 'reverts'
            else 'goes'
        end as fate
    from own
    left join others using ({{key}})
    group by {{key}}, _was_deleted
)

select fate, count(*) as records, min(id) as example from fates where fate is not null group by fate order by fate
