-- The transactions dated up to a close whose current version NetSuite has not confirmed.
with in_period as (
    select document, entity_code, source_id
    from {{records}}
    where kind in ({{literal transaction_kinds}}) and (payload ->> 'tranDate') <= {{literal through}}
{{#if entity}}
        and lower(entity_code) = lower({{literal entity}})
{{/if}}
)

from ops.push_open
semi join in_period using (document, entity_code, source_id)
where status <> 'held' or code = {{literal period_closed}}
