{{!--
Sums up each delivery's rejected rows, to decide whether the whole file is refused.
Values: rejected, fatal_reasons (of the rules that fail a file), incomplete (how the reason starts for a line that waits
for the rest of its version), and the conditions is_no_record and is_set_aside.
--}}
with described as (
    select
        _delivery_id,
        _source_row,
        concat_ws(' ', _problem.column_name, '"' || left(_problem.value, 80) || '"', _problem.reason) as in_words,
        {{is_no_record}} as is_no_record,
        {{is_set_aside}} as is_set_aside,
        _problem.reason like 'row %' as is_held_back,
        _problem.reason in ({{literal fatal_reasons}}) as is_fatal,
        starts_with(_problem.reason, {{literal incomplete}}) as is_incomplete
    from {{rejected}}
)

select
    _delivery_id as id,
    count(distinct _source_row) as count,
    -- A record with a fault of its own says more than a total, or a line that another held back.
    arg_min(in_words, (is_no_record, is_held_back, _source_row)) as first,
    arg_min(_source_row, (is_no_record, is_held_back, _source_row)) as first_row,
    arg_min(in_words, _source_row) filter (is_fatal) as fatal,
    min(_source_row) filter (is_fatal) as fatal_row,
    bool_or(is_incomplete) as is_waiting,
    not bool_and(is_set_aside) as has_records
from described
group by _delivery_id
