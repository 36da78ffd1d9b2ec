{{!--
The keys that have a row which changed, came or went when some deliveries were loaded again.
Values: sides (queries for the rows before and after), ids (of those deliveries), key, and the compared columns.
--}}
with both_sides as (
{{#each sides as |side|}}
{{#unless @first}}
    union all
{{/unless}}
    select {{key}}, _row_id, hash({{compared}}) as _content from {{side}} where _delivery_id in ({{ids}})
{{/each}}
),

unpaired as (
    select {{key}} from both_sides group by {{key}}, _row_id, _content having count(*) = 1
)

select distinct [{{#each key as |column|}}cast({{column}} as varchar){{#unless @last}}, {{/unless}}{{/each}}] as key
from unpaired
