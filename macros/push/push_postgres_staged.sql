{{!-- The rows that were copied to PostgreSQL as text, in the types of the output's table. --}}
with staged as (
    select
        action{{#each columns as |column|}},
        {{column.value}} as {{column.source}}{{/each}}
    from {{stage}}
)
