{{!--
For each delivery, how many documents have lines that disagree on a header column, and the first such row and column.
Values: rows, version (the columns that tell versions apart), and the other header columns, each with its name and the
name that it was delivered under.
--}}
with versions as (
    select
        _delivery_id,
        min(_source_row) as _first,
        case
{{#each columns as |column|}}
            when min({{column.name}}) <> max({{column.name}}) then {{literal column.delivered}}
{{/each}}
        end as _name
    from {{rows}}
    group by _delivery_id, {{version}}
)

select _delivery_id as id, count(*) as count, min(_first) as first, arg_min(_name, _first) as name
from versions
where _name is not null
group by id
order by id
