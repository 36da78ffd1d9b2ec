-- The rejects that have the traced key, then those without a readable key whose text holds the id as a whole word.
with rejects as (
    select
        *,
        {{#each key}}{{#unless @first}} or {{/unless}}{{this}} is null{{/each}} as is_keyless,
        coalesce({{is_traced}} and not is_keyless, false) as has_traced_key
    from {{quarantine_history}}
    where feed in ({{literal feeds}})
)

select
    case when has_traced_key then {{key_as_text}} else [] end as key,
    rejects.feed,
    rejects.file,
    delivery_id,
    {{iso "landed_at"}} as landed_at,
    source_row,
    source_line,
    column_name,
    value,
    reason,
    record,
    resolved_by,
    dismissed_by
from rejects
left join ops.files using (delivery_id)
where has_traced_key or (
    (is_keyless or column_name is null)
    {{#each id}}
    and regexp_matches(record, '(^|[^\pL\pN])' || regexp_escape({{literal this}}) || '($|[^\pL\pN])')
    {{/each}}
)
order by len(key) = 0, delivery_id desc, source_row
limit {{limit}}
