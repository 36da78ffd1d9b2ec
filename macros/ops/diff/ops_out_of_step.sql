-- Whether any row differs from the one in its place on the other side.
select count(*)
from (
    select 1
    from (select * from {{before}}{{#if first}} limit {{first}}{{/if}}) as before
    positional join (select * from {{after}}{{#if first}} limit {{first}}{{/if}}) as after
    {{#each columns}}
    {{#if @first}}where{{else}}    or{{/if}} before.{{alias}} is distinct from after.{{alias}}
    {{/each}}
    limit 1
)
