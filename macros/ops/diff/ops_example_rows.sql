-- One side's first rows, as text.
select
    {{#each columns}}
    cast({{this}} as varchar),
    {{/each}}
from {{rows}} as side
{{#if chosen}}
semi join {{chosen.table}} as chosen
    {{#each chosen.key}}
    {{#if @first}}on{{else}}and{{/if}} side.{{this}} is not distinct from chosen.{{this}}
    {{/each}}
{{/if}}
order by {{#each order}}side.{{this}}{{#unless @last}}, {{/unless}}{{/each}}
limit {{most}}
