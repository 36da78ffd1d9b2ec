-- Runs in PostgreSQL. Inserts the rows whose key the table lacks.
{{> push_postgres_staged}}

insert into {{target}} ({{#each columns as |column|}}{{column.name}}{{#unless @last}}, {{/unless}}{{/each}})
overriding system value
select {{#each columns as |column|}}{{column.source}}{{#unless @last}}, {{/unless}}{{/each}}
from staged as new
where new.action = 'insert' and not exists (select from {{target}} as old where {{same_key}})
