-- The records that are referred to and were never pushed. NetSuite is taken to have each, unless it lacked it last time.
with missing as (
    select regexp_extract(message, '^it refers to (\S+), ', 1) as external_id
    from {{push_state}}
    where code = {{literal parent_missing}}
)

select distinct
    kind, external_id,
    '0' as internal_id,
    case kind when 'CUS' then 'Customer' when 'ITM' then 'ServiceSaleItem' else 'Invoice' end as record_type
from _references
anti join (from _expected where status <> 'absent') using (id_key)
anti join missing using (external_id)
