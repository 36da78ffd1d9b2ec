-- One column's corrected cells, with what was delivered in them.
select
    delivery_id, file, source_row, column_name as "column", cell as delivered, value as corrected,
    decision_id as decision
from {{corrections}}
join (select delivery_id, file from _proof_files) using (delivery_id)
left join (
    select _delivery_id as delivery_id, _source_row as source_row, {{cell}} as cell from {{bronze}}
) using (delivery_id, source_row)
where column_name = {{literal name}}
