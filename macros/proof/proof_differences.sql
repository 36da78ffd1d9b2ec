-- The differences in the order that they are shown{{#if is_by_record}}, and of each record only the first{{/if}}.
select
    record_type, external_id,
{{#if is_by_record}}
    problem, source, netsuite
{{else}}
    if(problem = field || ' differs', 'differs', problem) as problem,
    field, source, netsuite, nullif(push_status, '') as push_status
{{/if}}
from _proof_findings
{{#if is_by_record}}
qualify 1 = row_number() over (partition by document, entity_code, source_id, external_id order by rank, field)
{{/if}}
order by list_position([{{literal record_types}}], record_type), external_id, rank, field
