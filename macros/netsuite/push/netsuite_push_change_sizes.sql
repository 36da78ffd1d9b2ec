-- How much each unapproved change moves, or NULL if that is not known. Every amount is filed under all the fields that
-- say where it is booked, so a new customer, date, item or invoice moves the whole of it. The size of a change is the
-- greater of what it adds and what it takes away.
with unapproved as (
    from _approval_facts
    where decision_id is null and (is_new or is_confirmed and not is_as_confirmed)
),

sides as (
    select plan_id, 1 as sign, payload from unapproved where payload is not null
    union all
    select plan_id, -1, confirmed_payload from unapproved where not is_new
),

records as (
    select
        plan_id, sign,
        cast({{payload_values}} as json) as record,
        coalesce(record ->> '$.currency.name', record ->> '$.currency.externalId', 'id ' || (record ->> '$.currency.internalId'))
            as currency,
        md5(json_merge_patch(record, '{
            "itemList": null, "applyList": null, "payment": null, "shippingCost": null, "handlingCost": null,
            "memo": null, "message": null, "otherRefNum": null
        }')) as header
    from sides
),

lines as (
    select
        plan_id, sign,
        header || json_merge_patch(line, '{
            "amount": null, "quantity": null, "rate": null, "tax1Amt": null, "taxAmount": null, "grossAmt": null,
            "description": null
        }') as place,
        try_cast(line ->> 'grossAmt' as decimal(18, 4)) as gross,
        {{> netsuite_push_line_figures header_rate="record ->> 'taxRate'"}}
    from (select *, unnest(json_extract(record, '$.itemList[*]')) as line from records)
),

applications as (
    select
        plan_id, sign,
        header || json_merge_patch(line, '{"amount": null}') as place,
        -- One without an amount may take the whole payment.
        try_cast(coalesce(line ->> 'amount', record ->> 'payment') as decimal(18, 4)) as amount,
        try_cast(line ->> 'disc' as decimal(18, 4)) as discount
    from (select *, unnest(json_extract(record, '$.applyList[*]')) as line from records)
    where (line -> 'doc') is not null
),

charges as (
    select plan_id, sign, header || field as place, record ->> field as written
    from records, unnest(['payment', 'shippingCost', 'handlingCost', 'discountRate', 'discountAmount']) as fields(field)
    where written is not null or field = 'payment' and coalesce(json_array_length(record, '$.itemList'), 0) = 0
),

-- The measures are other views of the same money, so they are not added up.
amounts as (
    select plan_id, 'total' as measure, place, sign * net as amount from lines
    union all
    select plan_id, 'total', place || 'tax', sign * tax from lines where tax is not null
    union all
    select plan_id, 'total', place, sign * try_cast(written as decimal(18, 4)) from charges
    union all
    select plan_id, 'gross', place, sign * gross from lines where gross is not null
    union all
    select plan_id, 'applied', place, sign * amount from applications
    union all
    select plan_id, 'applied', place || 'discount', sign * discount from applications where discount is not null
),

differences as (
    select plan_id, measure, sum(amount) as difference, count(amount) = count(*) as is_known
    from amounts
    group by plan_id, measure, place
),

measures as (
    select
        plan_id,
        greatest(sum(greatest(difference, 0)), -sum(least(difference, 0))) as size,
        bool_and(is_known) as is_known
    from differences
    group by plan_id, measure
),

currencies as (
    select plan_id, min(currency) as currency
    from records
    group by plan_id
    having count(currency) = count(*) and min(currency) = max(currency)
)

select plan_id, currency, if(bool_and(is_known), max(size), null) as size
from measures
join currencies using (plan_id)
group by plan_id, currency
