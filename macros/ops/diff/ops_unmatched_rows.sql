-- The rows that one side has more often than the other. `copies` is negative where before has more.
with sides as (
    select *, cast(-1 as tinyint) as sign from {{before}}
    union all
    select *, cast(1 as tinyint) as sign from {{after}}
)

{{#if versions}}
-- A version may repeat the values of an earlier one, and must not cancel that one.
select {{columns}}, max(position) as position, cast(sum(sign) as bigint) as copies
from (
    select *, row_number() over (partition by sign, {{versions.values}} order by position, {{versions.end}} nulls last) as nth
    from sides
)
group by {{columns}}, nth
{{else}}
select {{columns}}, cast(sum(sign) as bigint) as copies
from sides
group by {{columns}}
{{/if}}
having sum(sign) <> 0
