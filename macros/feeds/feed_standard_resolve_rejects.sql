{{!--
Closes the rejects that another delivery has made good.
Values: feed, loaded (standard's new rows), after_delivery (the last one of earlier runs), has_events, and the columns
of key and sequence, each with its name and its value in the row `reject`. leading is the first of sequence, if any.
--}}
with ranks as (
    select delivery_id, coalesce(delivery_rank, delivery_id) as delivery_rank
    from ledger.loads
    left join ledger.delivery_ranks using (delivery_id)
    where loads.feed = {{literal feed}}
),

open_rejects as (
    select * from ledger.rejects where feed = {{literal feed}} and resolved_by is null
),

ranked_rejects as (
    select * from open_rejects join ranks using (delivery_id)
),

-- The same document has loaded, in a version that outranks the reject.
outranked as (
    select reject.delivery_id, reject.source_row, good._delivery_id as later
    from {{loaded}} as good
    join ranks as own on own.delivery_id = good._delivery_id
    join ranked_rejects as reject
{{#each key as |column|}}
        {{#if @first}}on{{else}}and{{/if}} good.{{column.name}} = {{column.value}}
{{/each}}
{{#if has_events}}
    where (own.delivery_rank, good._source_row) > (reject.delivery_rank, reject.source_row)
{{else}}
    where own.delivery_rank > reject.delivery_rank
{{/if}}
{{#if leading}}
        and (
            {{leading.value}} is null
            or good.{{leading.name}} is not null
            and row({{#each sequence as |column|}}good.{{column.name}}{{#unless @last}}, {{/unless}}{{/each}})
                >= row({{#each sequence as |column|}}{{column.value}}{{#unless @last}}, {{/unless}}{{/each}})
        )
{{#unless has_events}}
        -- A higher version counts wherever its delivery ranks.
        or good._delivery_id <> reject.delivery_id and good.{{leading.name}} > {{leading.value}}
{{/unless}}
{{/if}}
),

-- The reject has no usable key, and a later file of the same name has loaded.
sent_again as (
    select reject.delivery_id, reject.source_row, again.delivery_id as later
    from open_rejects as reject
    join ledger.deliveries as first on first.id = reject.delivery_id
    join ops.files as again on (again.feed, again.file) = (first.feed, first.file) and again.status = 'loaded'
    where again.delivery_id > greatest(reject.delivery_id, {{after_delivery}})
        and (
{{#each key as |column|}}
            {{column.value}} is null or
{{/each}}
            reject.column_name is null and reject.reason not like 'row %'
        )
),

fixes as (
    select delivery_id as id, source_row as position, min(later) as later
    from (select * from outranked union all select * from sent_again)
    group by all
)

update ledger.rejects
set resolved_by = fixes.later
from fixes
where delivery_id = fixes.id and source_row = fixes.position
