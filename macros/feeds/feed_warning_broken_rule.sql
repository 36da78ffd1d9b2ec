{{!--
For each delivery, how many loaded rows break a rule that only warns, and the first of them.
Values: rows, has_events, and the condition is_broken.
--}}
with judged as (
    select *, {{is_broken}} as _is_broken from {{rows}}
)

select _delivery_id as id, _source_file as file, count(*) as count, min(_source_row) as first
from judged
where _is_broken{{#if has_events}} and _op not in ('d', 't'){{/if}}
group by _delivery_id, _source_file
order by _delivery_id
