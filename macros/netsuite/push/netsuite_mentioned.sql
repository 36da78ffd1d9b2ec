{{!-- The pushed records that the payloads of "rows" refer to, each with the column "id" of its row. --}}
{{#each parents as |parent|}}
{{#unless @first}}
union all
{{/unless}}
select
    {{../id}}, record_type, {{literal parent.kind}} as kind,
{{#if parent.is_list}}
    unnest(json_extract_string(payload, '$.{{parent.path}}.externalId')) as external_id
{{else}}
    json_extract_string(payload, '$.{{parent.path}}.externalId') as external_id
{{/if}}
from {{../rows}}
where record_type = {{literal parent.record_type}}
{{/each}}
