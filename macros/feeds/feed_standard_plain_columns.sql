{{!--
Finds the columns that have a value which is not written plainly. The others take the plain branch of standard_steps.
The look at a column ends at the first such value.
Values: rows (untrimmed), and for each column a condition in conditions. Gives the positions in that list.
--}}
with looked_at as not materialized {{rows}}

{{#each conditions as |is_plain|}}
{{#unless @first}}
union all
{{/unless}}
(select {{@index}} as index from looked_at where not ({{is_plain}}) limit 1)
{{/each}}
