-- What a push would do now, with why it has not. What an earlier push left over or parked is open already.
with reasons (document, code, message) as (
    values {{#each reasons as |reason|}}({{literal reason}}){{#unless @last}}, {{/unless}}{{/each}}
)

select
    {{literal account}} as account, document, entity_code, source_id, plan.record_type, plan.external_id, internal_id,
    plan.action, reasons.code, reasons.message, plan.amount, plan.currency,
    {{run_id}} as run_id,
    timezone('UTC', now()) as updated_at
from _plan as plan
left join {{push_state}} as known using (document, entity_code, source_id)
join reasons using (document)
where not is_parked and not is_left_over and plan.action <> 'drop'
    and (verdict is null or verdict is distinct from was or verdict = {{literal awaiting}} and known.hash <> plan.hash)
