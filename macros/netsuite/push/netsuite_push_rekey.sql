-- Gives the records in "kept" their new keys in the push state. One that was held for having left silver is back.
delete from ledger.push_records as known
using {{kept}} as kept
where known.account = {{literal account}} and known.internal_id is null and not is_unsure
    and known.document = kept.document and known.entity_code = kept.entity_code and known.source_id = kept.source_id;

delete from ledger.push_origins as known
using {{kept}} as kept
where known.account = {{literal account}}
    and known.document = kept.document and known.entity_code = kept.old_entity and known.source_id = kept.old_id;

update ledger.push_records as known
set
    entity_code = kept.entity_code,
    source_id = kept.source_id,
    status = if(status = 'held', 'saved', status),
    hash = if(status = 'held', '', hash),
    code = if(status = 'held', null, code),
    message = if(status = 'held', null, message)
from {{kept}} as kept
where known.account = {{literal account}}
    and known.document = kept.document and known.entity_code = kept.old_entity and known.source_id = kept.old_id
