-- Counts and amounts in the source and in NetSuite, by record type and currency.
select
    record_type,
    if(amount is null, '', coalesce(currency, '')) as currency,
    count(*) as in_source,
    count(stored_type) as in_netsuite,
    coalesce({{> netsuite_push_amount_text amount="sum(amount)"}}, '') as source_amount,
    coalesce({{> netsuite_push_amount_text amount="sum(stored_amount)"}}, '') as netsuite_amount
from _compared
where not is_deleted
group by 1, 2
order by list_position([{{literal record_types}}], record_type), 2
