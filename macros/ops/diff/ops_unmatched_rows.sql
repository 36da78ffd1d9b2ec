-- The rows that one side has more often than the other. `copies` is negative where before has more.
select
    {{columns}},
    {{#if is_ordered}}
    max(position) as position,
    {{/if}}
    cast(sum(sign) as bigint) as copies
from (
    select *, cast(-1 as tinyint) as sign from {{before}}
    union all
    select *, cast(1 as tinyint) as sign from {{after}}
)
group by {{columns}}
having sum(sign) <> 0
