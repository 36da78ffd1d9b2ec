-- Each record that should be in silver or is, with whether silver has it as it was delivered.
with current_rows as (
    select distinct delivery_id, source_row, source_id from _proof_items where item = 'current'
),

records as (
    select
        document, entity_code, source_id,
        min(record_type) as record_type,
        min(external_id) as external_id,
        sum(hash(row_id) * records::hugeint) filter (item = 'current')
            is distinct from sum(hash(row_id) * records::hugeint) filter (item = 'published') as is_behind,
        not is_behind and sum(fingerprint) filter (item = 'delivered')
            is distinct from sum(fingerprint) filter (item = 'published') as is_altered,
        sum(records) filter (item = 'published') as copies,
        min(month) filter (item = 'published') as month,
        min(currency) filter (item = 'published') as currency
    from (
        from _proof_items where item in ('current', 'published')
        union all
        from _proof_items semi join current_rows using (delivery_id, source_row, source_id) where item = 'delivered'
    )
    group by document, entity_code, source_id
),

payloads as (
    from _proof_payloads qualify count(*) over (partition by document, entity_code, source_id) = 1
)

-- A record counts where it is posted, if it was redated or the source leaves its date or currency to be filled in.
select
    records.*,
    if(copies = 1 and not is_behind and (is_redated or records.month = ''), payloads.month, null) as posted_month,
    if(copies = 1 and not is_behind and records.currency = '', payloads.currency, null) as posted_currency
from records
left join payloads using (document, entity_code, source_id)
