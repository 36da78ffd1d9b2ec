-- The reference, numbered from the most preferred row down.
match_reference as materialized (
    select
        row_number() over (order by {{plan.order}}) as _reference_id,
        {{> match_key column=plan.name.reference}} as _name,
{{#each plan.within as |pair|}}
        {{> match_key column=pair.reference}} as {{pair.key}},
{{/each}}
{{#if labelled}}
        {{plan.name.reference}}::varchar as _label,
        concat_ws(', ', {{plan.name.reference}}{{#each plan.within as |pair|}}, {{pair.reference}}{{/each}}) as _description,
{{else}}
{{#each plan.outputs as |output|}}
        {{output.from}}{{#if (ne output.from output.name)}} as {{output.name}}{{/if}},
{{/each}}
{{/if}}
        {{plan.key}}::varchar as _key
    from {{plan.reference}}
{{#if plan.where}}
    where {{plan.where}}
{{/if}}
),

-- Each distinct name is matched once, however many rows carry it.
match_names as materialized (
    select
        row_number() over () as _name_id,
        *,
{{#each plan.within as |pair|}}
        {{> match_key column=pair.given}} as {{pair.key}},
{{/each}}
        {{> match_key column="_given"}} as _name
    from (
        select distinct {{plan.name.source}} as _given{{#each plan.within as |pair|}}, {{pair.source}} as {{pair.given}}{{/each}}
        from {{plan.rows}}
    )
),
{{#if plan.overrides}}

-- The overrides that apply to each name.{{#if plan.within}} One that leaves a column empty holds for every value of it.{{/if}}
match_rules as materialized (
    select _name_id, rules._key, rules._action{{#if plan.within}}, {{#each plan.within as |pair|}}{{#unless @first}} + {{/unless}}(rules.{{pair.key}} is null)::integer{{/each}} as _breadth{{/if}}
    from match_names as names
    join (
        select
            -- The join reads every override's name, so a wrong action is found even in one that matches nothing.
            case
                when lower(trim(action)) in ('pin', 'forbid') then {{> match_key column=plan.name.source}}
                else error(concat('the override for "', {{plan.name.source}}, '" has the action "', action, '"; write pin or forbid'))
            end as _name,
{{#each plan.within as |pair|}}
            {{> match_key column=pair.source}} as {{pair.key}},
{{/each}}
            nullif(trim({{plan.override_key}}::varchar), '') as _key,
            lower(trim(action)) as _action
        from {{plan.overrides}}
    ) as rules
        on rules._name = names._name
{{#each plan.within as |pair|}}
        and (rules.{{pair.key}} is null or rules.{{pair.key}} = names.{{pair.key}})
{{/each}}
),

match_forbidden as (
    select _name_id, _reference_id
    from match_rules
    join match_reference using (_key)
    where _action = 'forbid'
),
{{/if}}
