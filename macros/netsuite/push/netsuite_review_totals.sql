-- What the records would do to the books. One that changes its currency leaves the old one and enters the new.
with sides as (
    select
        *, currency as side_currency, 0 as amount_before, amount as amount_after, tax as tax_change
    from _review
    union all
    select *, previous_currency, previous_amount, 0, -previous_tax
    from _review
),

totals as (
    select
        record_type, action, side_currency as currency,
        count(distinct plan_id) as records,
        if(bool_and(is_transaction and amount_before is not null), sum(amount_before), null) as amount_before,
        if(bool_and(is_transaction and amount_after is not null), sum(amount_after), null) as amount_after,
        sum(tax_change) as tax_change,
        bool_or(is_transaction) as is_transaction
    from sides
    where outcome in ({{literal outcomes}})
    group by record_type, action, side_currency
)

select
    record_type, action, currency, records, is_transaction,
    {{> netsuite_push_amount_text amount="amount_before"}} as "from",
    {{> netsuite_push_amount_text amount="amount_after"}} as "to",
    {{> netsuite_push_amount_text amount="amount_after - amount_before"}} as change,
    {{> netsuite_push_amount_text amount="tax_change"}} as tax_change
from totals
order by list_position([{{literal record_types}}], record_type), action, currency
