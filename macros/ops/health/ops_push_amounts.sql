-- Some rows of ops.push_open, counted and summed. Only records of one type and currency are added up, and a credit memo
-- is negative. An amount is text, so that it keeps every digit.
select
    {{by}}, record_type, action, currency,
    count(*) as records,
    regexp_replace(cast(sum(if(record_type = 'CreditMemo', -amount, amount)) as varchar), '(\.\d\d\d*?)0*$', '\1') as amount
from ({{rows}})
group by all
order by all
