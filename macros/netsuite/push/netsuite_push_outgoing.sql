-- The planned records of one type and action that can go now, numbered, with what the push state knows of them.
with ready as (
    select
        plan.plan_id, plan.document, plan.entity_code, plan.source_id, plan.kind, plan.record_type, plan.external_id,
        plan.action, plan.was, plan.payload,
        cast({{#if has_links}}links.links{{else}}null{{/if}} as varchar) as links,
        known.payload as saved, known.applied, known.is_unsure, known.is_inactivated,
        cast(null as varchar) as stored
    from _plan as plan
    left join {{push_state}} as known using (document, entity_code, source_id)
{{#if has_links}}
    left join _links as links using (plan_id)
{{/if}}
    where plan.record_type = {{literal record_type}} and plan.action in ({{literal actions}}) and verdict is null
{{#if has_links}}
        -- A parked record gets another try once a record that it refers to has been saved.
        and obstacle is null and (not is_parked or parent_saved_in > known.run_id)
{{else}}
        and not is_parked
{{/if}}
    order by plan.external_id
)

select row_number() over () as n, *
from ready
