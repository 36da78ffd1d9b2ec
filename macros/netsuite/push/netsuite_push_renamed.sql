-- The new document of each record whose document has left the project. A record whose key has changed too goes to a
-- document that is new and has its kind, where that change is then seen.
with same_id as (
    select document as successor, entity_code, source_id, kind
    from _current
    anti join {{push_state}} using (document, entity_code, source_id)
),

same_kind as (
    select min(document) as successor, kind
    from _current
    anti join {{push_state}} using (document)
    group by kind
)

select document, entity_code, source_id, coalesce(same_id.successor, same_kind.successor) as new_document
from {{orphans}}
left join same_id using (entity_code, source_id, kind)
left join same_kind using (kind)
where new_document is not null
qualify 1 = row_number() over (partition by new_document, entity_code, source_id order by run_id desc)
