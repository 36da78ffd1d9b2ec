-- Each delivery's status, with its open rejects and the columns that they are in.
with rejects as (
    select
        delivery_id,
        count(*) as rejects,
        -- A line that another holds back has no fault of its own.
        arg_min(concat_ws(' ', 'row ' || source_row || ':', column_name{{#if with_reasons}}, reason{{/if}}), (reason like 'row %', source_row))
            as first_reject
    from ops.quarantine
    where reason <> {{literal left_out}}
    group by delivery_id
)

select delivery_id, feed, file, status, rows_loaded, coalesce(rejects, 0) as rejects, first_reject, message
from ops.files
left join rejects using (delivery_id)
order by delivery_id
