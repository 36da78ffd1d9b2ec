-- The delivered files that the proof stands on.
select
    delivery_id as delivery, feed, file, status, strftime(landed_at, '%Y-%m-%d') as landed,
    rows_read, rows_loaded, rows_quarantined as rows_rejected, sha256
from _proof_files
{{#if month}}
where not is_counted or delivery_id in (
    select delivery_id from _proof_rows
    left join (select document, entity_code, source_id, posted_month from _proof_records)
        using (document, entity_code, source_id)
    where month in ({{literal month}}, '') or posted_month = {{literal month}}
)
{{/if}}
order by delivery_id
