{{!--
Marks the rejects that a person dismissed. The lines that were held back only for such a row go with it.
Values: ids (the deliveries to look at), and dismissed (rows of delivery id, row and decision), which may be empty.
--}}
update ledger.rejects set dismissed_by = null where delivery_id in ({{ids}}) and dismissed_by is not null;
{{#if dismissed}}

with dismissed as (
    select id, position, min(decision) as decision
    from (values {{dismissed}}) as decided (id, position, decision)
    group by all
),

marked as (
    select rejects.delivery_id as id, rejects.source_row as position, coalesce(own.decision, cause.decision) as decision
    from ledger.rejects
    left join dismissed as own on own.id = rejects.delivery_id and own.position = rejects.source_row
    left join dismissed as cause
        on cause.id = rejects.delivery_id and rejects.reason = 'row ' || cause.position || ' of the same document was rejected'
    where rejects.delivery_id in ({{ids}})
)

update ledger.rejects
set dismissed_by = decision
from marked
where delivery_id = id and source_row = position and decision is not null
{{/if}}
