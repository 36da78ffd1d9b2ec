-- Every way in which NetSuite differs from the source. The lowest rank of a record says the most.
with sales as (
    select
        *,
        if(record_type = 'CreditMemo', -1, 1) as sign,
        sign * stored_net as lines,
        coalesce(try_cast(fields ->> 'taxTotal' as decimal(18, 4)), sign * stored_tax) as tax_total,
{{#each added_amounts as |name|}}
        coalesce(try_cast(fields ->> '{{name}}' as decimal(18, 4)), 0){{#unless @last}} +{{else}} as added{{/unless}}
{{/each}}
    from _pairs
    where stored_type = record_type and stored_type in ('Invoice', 'CreditMemo') and payload is not null and not is_void
),

-- What changes the books, though every pushed field may be as it was sent.
effects as (
    select record_id, 'voided in NetSuite' as problem, 'status' as field, null as source, 'Voided' as netsuite
    from _pairs
    where is_void

    union all

    select record_id, 'inactive in NetSuite', 'isInactive', null, 'true'
    from _pairs
    where is_inactive and (payload ->> 'isInactive') is null

    union all

    select record_id, 'added in NetSuite', name, null, fields ->> name
    from sales, unnest(['shippingCost', 'handlingCost', 'discountRate', 'discountTotal']) as charges(name)
    where try_cast(rtrim(fields ->> name, '%') as decimal(18, 4)) <> 0
        and not contains(payload, '"' || replace(name, 'Total', 'Rate') || '":')

    union all

    select
        record_id, 'total is not net plus tax', 'total',
        {{> netsuite_push_amount_text amount="lines + tax_total + added"}}, fields ->> 'total'
    from sales
    where try_cast(fields ->> 'total' as decimal(18, 4)) <> lines + tax_total + added

    union all

    select record_id, 'tax differs', 'taxTotal', {{> netsuite_push_amount_text amount="sign * tax"}}, fields ->> 'taxTotal'
    from sales
    -- Shipping and a discount have tax of their own.
    where {{gives_tax}} and added = 0 and tax = stored_tax and tax_total <> sign * tax
),

of_fields as (
    select
        record_id, 3 as rank, 'tranDate differs' as problem, 'tranDate' as field,
        coalesce(redated_to, source_day) as source, stored_day as netsuite
    from _pairs
    where stored_type = record_type and source is not null and source is distinct from netsuite
    union all by name
    select *, 2 as rank from effects
    union all by name
    select * exclude (is_certain), 4 as rank, field || ' differs' as problem from _fields where is_certain
),

of_records as (
    select split_part(document, '.', 2) as document, entity_code, source_id, record_type, external_id, 0 as rank, unnest(difference)
    from _compared
    where difference is not null
)

from of_records

union all by name

select
    document, entity_code, source_id, record_type, external_id, 0 as rank, problem,
    if(kind in ({{literal transaction_kinds}}), {{> netsuite_push_amount_text amount="abs(stored_net)"}}, null) as netsuite
from _pairs
where payload is null and id_key not in (select id_key from _compared where difference is not null and id_key is not null)

union all by name

select
    document, entity_code, source_id, record_type, external_id, rank, of_fields.problem, field, source,
    -- A closed period may keep a value that was erased everywhere else.
    if(rank = 4 and netsuite <> '' and erased.source_id is not null, '[erased]', netsuite) as netsuite
from of_fields
join _pairs using (record_id)
left join (select distinct * from {{erased}}) as erased using (document, entity_code, source_id)
