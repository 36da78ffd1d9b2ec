{{!--
How many rows a new delivery and each earlier one start with in common, the longest start first. Totals and notes at the
end of a file do not count, since they change as it grows.
Values: earlier and later (sides for feed_standard_compared_rows), columns, and the conditions is_alike and is_no_record.
--}}
with earlier as (
{{> feed_standard_compared_rows side=earlier}}
),

later as (
{{> feed_standard_compared_rows side=later}}
),

compared as (
    select
        earlier._delivery_id as id,
        coalesce(min(earlier._source_row) filter (later._source_row is null) - 1, count(*)) as rows,
        coalesce(max(earlier._source_row) filter (earlier._is_record), 0) as last_record
    from earlier
    left join later on earlier._source_row = later._source_row and {{is_alike}}
    group by all
)

select
    id,
    rows,
    rows >= last_record as has_all_earlier,
    rows >= (select coalesce(max(_source_row), 0) from later where _is_record) as has_all_later
from compared
order by rows desc, id
