-- Each record whose current version its account has not confirmed.
select
    account, document, entity_code, source_id, record_type, external_id, internal_id, action, status,
    code, message, amount, currency, run_id, updated_at
from ledger.push_records
anti join ledger.push_unsent using (account, document, entity_code, source_id)
where status in ('pending', 'deferred', 'failed', 'waiting', 'held', 'awaiting_approval')

union all

select
    account, document, entity_code, source_id, record_type, external_id, internal_id, action, 'unsent',
    code, message, amount, currency, run_id, updated_at
from ledger.push_unsent
