{{!-- A document's overrides: those of ops.decisions, beside those of its seed. --}}
select
    action,
    name as {{name}},
{{#each within as |pair|}}
    within[{{pair.text}}] as {{pair.name}},
{{/each}}
    key as {{key}}
from {{decided}}
where document = {{document}}
{{#if seed}}
union all
select
    cast(action as varchar),
    cast({{name}} as varchar),
{{#each within as |pair|}}
    cast({{pair.name}} as varchar),
{{/each}}
    cast({{seed_key}} as varchar)
from {{seed}}
{{/if}}
