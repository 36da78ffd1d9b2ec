{{> silver_contracts}}
-- Each version of each document with the span in which it stood. A delete ends a span.
{{#if has_events}}
{{> silver_events_history}}
{{else}}
with delivered as (
    {{> silver_versions with_lines=has_lines}}
),

{{> silver_ranked rows="delivered"}}

versions as (
    select
        ranked.*,
{{#if has_lines}}
        list(_line) over (version order by _row_id rows between unbounded preceding and unbounded following) as _lines,
{{/if}}
{{#if valid_from}}
        {{valid_from}} as valid_from
    from ranked
{{else}}
        -- A file that ranks above another despite an older time must not make time run backwards.
        max(files._delivered_at) over (partition by {{key}} order by _delivery_rank) as valid_from
    from ranked
    join (select delivery_id as _delivery_id, delivered_at as _delivered_at from {{files}}) as files using (_delivery_id)
{{/if}}
{{#if has_lines}}
    window version as (partition by {{key}}, _delivery_id{{#if has_record_number}}, _record_number{{/if}}{{#each sequence as |term|}}, {{term}}{{/each}})
    qualify 1 = row_number() over (
        version order by
            {{> silver_newest_first is_ranked=true}}
    )
{{/if}}
),
{{/if}}

-- A version that repeats the one before it is no change.
changes as (
    select *, row({{compared}}, _is_deleted{{#if has_lines}}, _lines{{/if}}) as _content
    from versions
{{#if erased_versions}}
    -- Unless it differed in values that have been erased since.
    left join (select distinct _row_id, true as _differed from {{erased_versions}}) as erased using (_row_id)
{{/if}}
    qualify {{#if erased_versions}}_differed or {{/if}}_content is distinct from lag(_content) over (
        partition by {{key}}
        order by {{#each sequence as |term|}}{{term}} nulls first, {{/each}}{{#if has_ranks}}_delivery_rank, {{/if}}_row_id
    )
)

select
{{#each columns as |column|}}
    {{column}},
{{/each}}
    valid_from,
    lead(valid_from) over (
        partition by {{key}}
        order by {{#each sequence as |term|}}{{term}} nulls first, {{/each}}{{#if has_ranks}}_delivery_rank, {{/if}}_row_id
    ) as valid_to,
    timezone('UTC', now()) as _silver_ingestion_time
from changes
qualify not _is_deleted
