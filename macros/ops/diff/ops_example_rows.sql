-- One side's rows for a few keys, as text.
select
    {{#each columns}}
    cast({{this}} as varchar),
    {{/each}}
from {{rows}} as side
{{#if chosen}}
semi join {{chosen}} as chosen
    {{#each key}}
    {{#if @first}}on{{else}}and{{/if}} side.{{this}} is not distinct from chosen.{{this}}
    {{/each}}
{{/if}}
order by {{#each key}}side.{{this}}, {{/each}}{{#each columns}}side.{{this}}{{#unless @last}}, {{/unless}}{{/each}}
limit {{most}}
