{{!--
A delivery's records without some personal values, for when its file cannot be edited in its own format.
Values: records, columns (each with its name, and the rows in which to empty it), and pattern (of the values to take
out of malformed rows, if there are any).
--}}
select
{{#each columns as |column|}}
    case
{{#if column.rows}}
        when _source_row in ({{column.rows}}) then null
{{/if}}
{{#if pattern}}
        when _malformed is not null then regexp_replace({{column.name}}, {{literal pattern}}, '\1\2', 'g')
{{/if}}
        when true then {{column.name}}
    end as {{column.name}},
{{/each}}
{{#if pattern}}
    regexp_replace(_malformed, {{literal pattern}}, '\1\2', 'g') as _malformed,
    regexp_replace(regexp_replace(_raw_text, {{literal pattern}}, '\1\2', 'g'), {{literal pattern}}, '\1\2', 'g') as _raw_text
{{else}}
    _malformed,
    _raw_text
{{/if}}
from {{records}}
order by _source_row
