-- What a dry run shows: the plan's records and amounts by record type, action and currency.
with steps as (
    select
        record_type,
        case
            when verdict = 'failed' then 'refuse'
            when verdict = 'held' then 'hold'
            when verdict = {{literal awaiting}} then action || ', once approved'
            when verdict = 'waiting' then 'wait'
            when is_parked then 'stay parked'
            when code = {{literal redated}} then 'redate'
            else action
        end as step,
        if(amount is null, '', coalesce(currency, '')) as currency,
        amount
    from _plan
    where action <> 'drop'
)

select
    record_type,
    step as action,
    count(*) as records,
    currency,
    coalesce({{> netsuite_push_amount_text amount="sum(amount)"}}, '') as amount
from steps
group by record_type, step, currency, steps.amount is null
order by list_position([{{literal record_types}}], record_type), step, currency
