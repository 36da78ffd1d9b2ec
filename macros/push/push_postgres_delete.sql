-- Runs in PostgreSQL. Deletes the rows that the model no longer has.
{{> push_postgres_staged}}

delete from {{target}} as old
{{#if has_all_rows}}
where not exists (select from staged as new where {{same_key}})
{{else}}
using staged as new
where {{same_key}} and new.action = 'delete'
{{/if}}
