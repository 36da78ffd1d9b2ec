-- The records that would not go, by cause, each with the first of them.
select
    outcome, code, record_type, action, currency,
    count(*) as records,
    {{> netsuite_push_amount_text amount="sum(if(action in ('create', 'update'), amount, previous_amount))"}} as amount,
    min(external_id) as example,
    arg_min(
        if(code = 'INVALID_RECORD' and not {{shows_all}}, regexp_replace(message, ' is ".*"', {{literal hidden_value}}, 's'), message),
        coalesce(external_id, '')
    ) as message,
    bool_or(fails_run) as fails_run
from _review
where outcome <> 'sent'
group by outcome, code, record_type, action, currency
order by outcome, code, list_position([{{literal record_types}}], record_type), action, currency
