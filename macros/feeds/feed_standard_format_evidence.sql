{{!--
Counts what the values of each delivery and column show about their number or date format, with one example of each.
Values: rows (trimmed), and columns, each with its name as a literal, its kind (number or date) and its text column.
--}}
with examined as not materialized {{rows}}

{{#each columns as |column|}}
{{#unless @first}}
union all
{{/unless}}
select
    _delivery_id as id,
    {{column.name}} as name,
    -- A value such as 12 or 2025-01-31 shows nothing.
    coalesce(_shows, 'unclear, and plain') as shows,
    count(_text) as count,
    any_value(_text) as example
from (
    select _delivery_id, {{column.text}} as _text, parse.{{column.kind}}_evidence({{column.text}}) as _shows
    from examined
    where _malformed is null
)
group by all
{{/each}}
