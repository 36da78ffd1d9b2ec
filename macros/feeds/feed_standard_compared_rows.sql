{{!--
The bronze rows of one side of a comparison, with NULL for a column that its files lack.
Values: side (its rows, if it has any, and its delivery ids), columns, and the condition is_no_record.
--}}
    select *, not {{is_no_record}} as _is_record
    from (
        select
{{#each columns as |column|}}
            cast(null as varchar) as {{column}},
{{/each}}
            cast(null as varchar) as _malformed,
            0 as _delivery_id,
            0 as _source_row
        where false
{{#if side.rows}}
        union all by name
        select * from {{side.rows}} where _delivery_id in ({{side.ids}})
{{/if}}
    )
