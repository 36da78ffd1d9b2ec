-- The transactions that move the books most, by their own currency. Those whose effect is not known come first.
select
    external_id, action, date, currency, previous_currency,
    {{> netsuite_push_amount_text amount="previous_amount"}} as "from",
    {{> netsuite_push_amount_text amount="amount"}} as "to",
    needs_approval
from _review
where outcome = 'sent' and is_transaction
order by
    if(currency is not distinct from previous_currency, abs(amount - previous_amount), null) desc nulls first, external_id
limit {{most}}
