-- The push state's row for each record of the outbox, after its reply. Without a reply it is pending and unconfirmed.
select known.* replace (
    coalesce(reply.status, 'pending') as status,
    reply.code as code,
    reply.message as message,
    outbox.run_id as run_id,
    coalesce(replied_at, known.updated_at) as updated_at,
    if(reply.status = 'deleted', null, coalesce(reply.internal_id, known.internal_id)) as internal_id,
    coalesce(reply.status in ('failed', 'deferred'), true) as is_unsure,
    (is_inactivated or action = 'inactivate') and reply.status is distinct from 'saved' as is_inactivated,
    case reply.status when 'saved' then outbox.payload when 'deleted' then null else known.payload end as payload,
    case reply.status when 'saved' then reply.applied when 'deleted' then null else known.applied end as applied
)
from ledger.push_outbox as outbox
join ledger.push_records as known using (account, document, entity_code, source_id)
left join ledger.push_replies as reply using (ticket)
