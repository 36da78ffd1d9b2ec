-- Pairs the rows of a table's new parts with those last sent from the parts that are gone. An unchanged row has no action.
with sent as (
    select * from {{sent}} where {{is_gone}}
)

select
    new.slot,
    old.slot as old_slot,
    case
        when old.slot is null then 'insert'
        when new.slot is null then 'delete'
        when {{#each columns as |column|}}{{#unless @first}} or {{/unless}}new.{{column.name}} is distinct from old.{{column.name}}{{/each}} then 'update'
    end as action{{#each columns as |column|}},
    {{#if column.is_key}}coalesce(new.{{column.name}}, old.{{column.name}}) as {{column.name}}{{else}}new.{{column.name}}{{/if}}{{/each}}
from {{fresh}} as new
full join sent as old on {{#each keys as |key|}}{{#unless @first}} and {{/unless}}new.{{key}} = old.{{key}}{{/each}}
