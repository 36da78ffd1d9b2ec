-- A table's rows, and beside each personal column what it holds after an erasure. Where the model's query gives the same
-- row now, the value is the query's, so that a snapshot sees no change.
with {{#each lists as |list|}}{{list.name}} as materialized (
    select lower(unnest([{{list.sql}}]))
),

{{/each}}_flagged as materialized (
    select *
    from (
        select
            *{{#each flags as |flag|}},
            {{flag.sql}} as {{flag.name}}{{/each}}
        from {{rows}} as stored
    )
    where {{is_every_row}}{{#each flags as |flag|}} or {{flag.name}}{{/each}}
),
{{#if present}}

present as (
    select *, true as _is_present
    from {{present.rows}}
    qualify count(*) over (partition by {{present.key}}) = 1
),
{{/if}}

_blanked as materialized (
    select
        stored.*{{#each columns as |column|}},
        case
            when not coalesce({{column.is_whole}} or {{column.is_part}}, false) then stored.{{column.name}}
{{#if column.takes_present}}
            when _is_present then try_cast(present.{{column.name}} as {{column.type}})
{{/if}}
            when {{column.is_whole}} then {{column.blank}}
            else {{column.scrubbed}}
        end as {{column.alias}}{{/each}}
    from _flagged as stored
{{#if present}}
    left join present on {{present.on}}
{{/if}}
)

select *
from _blanked
where {{is_every_row}}{{#each columns as |column|}} or {{column.name}} is distinct from {{column.alias}}{{/each}}
