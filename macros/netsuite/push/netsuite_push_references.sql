-- The pushed records that each record of the plan refers to.
with mentioned as (
{{#each parents as |parent|}}
{{#unless @first}}
    union all
{{/unless}}
    select
        plan_id, record_type, {{literal parent.kind}} as kind,
{{#if parent.is_list}}
        unnest(json_extract_string(payload, '$.{{parent.path}}.externalId')) as external_id
{{else}}
        json_extract_string(payload, '$.{{parent.path}}.externalId') as external_id
{{/if}}
    from _plan
    where record_type = {{literal parent.record_type}} and verdict is null
{{/each}}
)

select distinct *, {{id_key}} as id_key
from mentioned
where external_id is not null
