-- The bridge by document, entity, month and currency. A record counts in each item that it has an amount in.
with totals as (
    select
        document, entity_code, month, currency, item,
        sum(greatest(abs(records), 1)) as records, sum(amount) as amount, sum(tax) as tax
    from _proof_entries
{{#if month}}
    where month = {{literal month}}
{{/if}}
    group by all
)

select
    document, entity_code, month, currency, item,
    cast(coalesce(records, 0) as bigint) as records,
    coalesce(amount, 0) as amount,
    coalesce(tax, 0) as tax
from (select distinct document, entity_code, month, currency from totals)
cross join unnest([{{literal items}}]) as items(item)
left join totals using (document, entity_code, month, currency, item)
