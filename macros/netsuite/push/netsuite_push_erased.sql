-- The erased records of one document that the account has, or may have.
select
    document, entity_code, source_id, kind, external_id, payload,
    status = 'saved' and {{is_settled}} as is_current
from ledger.push_records
semi join {{erased}} using (entity_code, source_id)
where account = {{literal account}} and document = {{literal document}} and (internal_id is not null or is_unsure)
