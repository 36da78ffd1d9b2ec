-- What the log of pushes says of each id that the account has, or may have.
with log as (
    select *, {{id_key}} as id_key, row_number() over (order by status = 'saved', run_id, logged_at) as place
    from (select *, {{kind_of_type}} as kind from ops.push_log)
    where account = {{literal account}} and external_id is not null
),

redated as (
    select
        id_key,
        arg_max(regexp_extract(message, '^posted on (\S+), since (\S+) ', ['day', 'source_day']), place) as redating,
        max(place) as place
    from log
    where code = {{literal redated}}
    group by id_key
)

select
    id_key,
    arg_max(document, log.place) as document,
    arg_max(entity_code, log.place) as entity_code,
    arg_max(source_id, log.place) as source_id,
    arg_max(kind, log.place) as kind,
    arg_max(external_id, log.place) as external_id,
    arg_max(amount, log.place) filter (status = 'saved') as saved_amount,
    bool_or(status = 'saved' and action = 'create' and code is null) as was_created_as_dated,
    any_value(redating) as redating,
    bool_or(status = 'saved' and log.place > redated.place) as has_changed_since
from log
left join redated using (id_key)
group by id_key
