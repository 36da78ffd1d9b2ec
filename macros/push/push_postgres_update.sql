-- Runs in PostgreSQL. An update moves a row whose month has changed, and keeps the columns that are the user's own.
{{> push_postgres_staged}}

update {{target}} as old
set {{#each others as |column|}}{{column.name}} = new.{{column.source}}{{#unless @last}}, {{/unless}}{{/each}}
from staged as new
where {{same_key}}
{{#if has_all_rows}}
    -- As text, because some types have no equality.
    and row({{#each others as |column|}}old.{{column.name}}{{#unless @last}}, {{/unless}}{{/each}})::text
        <> row({{#each others as |column|}}new.{{column.source}}{{#unless @last}}, {{/unless}}{{/each}})::text
{{else}}
    and new.action = 'update'
{{/if}}
