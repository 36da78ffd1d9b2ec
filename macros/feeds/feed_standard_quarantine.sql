{{!--
One row of ops.quarantine_history for each bronze record that did not load. Values go into the JSON as text, so that no
amount passes through a double.
Values: feed, records and their delivered_columns, rejected and its typed_columns, left_out (the reason for a record
that transform.sql dropped), and the conditions is_no_record and is_set_aside.
--}}
with first_problems as (
    select distinct on (_delivery_id, _source_row)
        _delivery_id,
        _source_row,
        _problem,
        json_object(
{{#each typed_columns as |column|}}
            {{literal column}}, cast({{identifier column}} as varchar){{#unless @last}},{{/unless}}
{{/each}}
        ) as _typed
    from {{rejected}}
    order by _delivery_id, _source_row, _problem
)

select
    {{literal feed}} as feed,
    _delivery_id as delivery_id,
    _source_row as source_row,
    _problem.column_name,
    _problem.value,
    coalesce(_problem.reason, case when {{is_no_record}} then _malformed end, {{literal left_out}}) as reason,
    coalesce(_raw_text, cast(json_object(
{{#each delivered_columns as |column|}}
        {{literal column}}, cast({{identifier column}} as varchar){{#unless @last}},{{/unless}}
{{/each}}
    ) as varchar)) as record,
    _typed as typed,
    -- A note, or a total that agrees, is resolved by its own delivery.
    case when {{is_set_aside}} then _delivery_id end as resolved_by
from {{records}}
left join first_problems using (_delivery_id, _source_row)
