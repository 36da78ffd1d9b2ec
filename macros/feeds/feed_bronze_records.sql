{{!--
Adds to the records of one scan where each came from. The result is what the bronze macro reads as `records`.
Values: rows (the scan), dropped (its helper columns), processing_date, and expressions for delivery_id, file,
row_number and file_date. A scan may cover several files.
--}}
select
    *{{#if dropped}} exclude ({{dropped}}){{/if}},
    cast({{delivery_id}} as bigint) as _delivery_id,
    {{file}} as _source_file,
    {{row_number}} as _source_row,
    cast({{file_date}} as date) as _file_date,
    date {{literal processing_date}} as _processing_date
from {{rows}}
