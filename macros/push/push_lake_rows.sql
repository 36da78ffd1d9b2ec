-- The rows of some lake files, each with the number of its file.
with placed as (
    select *, {{file}} as file
    from {{parts}} as parts
{{#if held_back}}
    -- A row that moves here waits until it has left its old file.
    where {{identity}} not in ({{held_back}})
{{/if}}
)

select
{{#each columns as |column|}}
    c{{@index}} as {{identifier column}},
{{/each}}
    number as {{number_column}}
from placed
join (
    values {{#each files as |name|}}({{literal name}}, {{@index}}){{#unless @last}}, {{/unless}}{{/each}}
) as wanted (file, number) using (file)
