-- Writes what NetSuite answered about the unconfirmed records into the push state.
create or replace temp table _confirmed as
select
    unconfirmed.*,
    answers.record_type as stored_type,
    if(is_untracked and stored_id <> external_id, null, internal_id) as internal_id
from _unconfirmed as unconfirmed
join _answers as answers using (kind, external_id);

update ledger.push_records as known
set
    internal_id = answer.internal_id,
    record_type = coalesce(stored_type, known.record_type),
    is_unsure = is_unsure and answer.internal_id is not null,
    payload = if(answer.internal_id is null, null, payload),
    applied = if(answer.internal_id is null, null, applied)
from _confirmed as answer
where known.account = {{literal account}}
    and known.document = answer.document and known.entity_code = answer.entity_code and known.source_id = answer.source_id;

insert into ledger.push_records by name
select
    {{literal account}} as account, document, entity_code, source_id, kind,
    coalesce(stored_type, record_type) as record_type,
    external_id, id_key, internal_id,
    internal_id is not null as is_unsure,
    if(internal_id is null, 'absent', 'pending') as status,
    {{run_id}} as run_id,
    timezone('UTC', now()) as updated_at
from _confirmed
where is_untracked
