-- The files and rows whose amounts are not in the bridge. An open one may yet belong in the books.
select
    feed, file, cast(null as bigint) as source_row,
    case
        when status = 'pending' then 'not loaded yet'
        when status = 'refused' then 'refused: ' || message
        else concat_ws(', and ', 'refused', status)
    end as reason,
    if(status in ('pending', 'refused'), status, null) as open_as,
    delivery_id
from _proof_files
where not is_counted

union all

select
    feed, file, source_row,
    flaw || '; ' || case item when 'current' then 'loaded' else replace(item, '_', ' ') end,
    if(item in ('quarantined', 'left_out', 'current'), 'unreadable', null),
    delivery_id
from _proof_items
join _proof_files using (delivery_id)
where flaw is not null and item not in ('delivered', 'published'){{#if month}} and month in ({{literal month}}, ''){{/if}}
