-- For each key: which sides have it, and which columns differ.
select
    {{#each key}}
    coalesce(before.{{this}}, after.{{this}}) as {{this}},
    {{/each}}
    {{#each values}}
    before.{{this}} is distinct from after.{{this}} as {{this}}_differs,
    {{/each}}
    before.is_there is not null as in_before,
    after.is_there is not null as in_after
from (select *, true as is_there from {{before}}) as before
full join (select *, true as is_there from {{after}}) as after
    {{#each key}}
    {{#if @first}}on{{else}}and{{/if}} before.{{this}} is not distinct from after.{{this}}
    {{/each}}
-- Only a key that repeats gives more rows than this, and it could give their square.
limit {{most}}
