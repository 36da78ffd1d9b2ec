-- How many records of each document have each open status, with one of them as an example.
select
    document,
    status,
    -- Each cause of a hold is settled by another command.
    if(status = 'held', code, null) as held_code,
    count(*) as records,
    {{last_added_at}} as last_added_at,
    min(concat_ws(': ', coalesce(external_id, source_id), code, message)) as example
from ops.push_open
group by all
order by all
