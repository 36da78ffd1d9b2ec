{{!--
The new deliveries that replaced a quarantined version of a document with one of fewer lines.
Values: resolved (the rejects that they closed), loaded (their rows), key, and rejected_key (its columns, each with its
name and its value in the row `reject`).
--}}
with held as (
    select
        resolved_by as _delivery_id,
{{#each rejected_key as |column|}}
        {{column.value}} as {{column.name}},
{{/each}}
        delivery_id as _held_in,
        count(*) as _lines_held
    from {{resolved}} as reject
    group by all
),

sent as (
    select _delivery_id, {{key}}, count(*) as _lines
    from {{loaded}}
    where not _is_deleted
    group by all
),

shorter as (
    select _delivery_id, concat_ws(' ', {{key}}) || ' (' || _lines || ' of ' || max(_lines_held) || ')' as example
    from sent
    join held using (_delivery_id, {{key}})
    where _lines < _lines_held
    group by _delivery_id, {{key}}, _lines
)

select file, count(*) as count, min(example) as example
from shorter
join ledger.deliveries on id = _delivery_id
group by id, file
order by id
