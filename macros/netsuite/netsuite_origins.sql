select
    {{literal entity_code}} as entity_code,
    cast({{source_id}} as varchar) as source_id,
    _raw_record_hash as record_hash,
    _delivery_id as delivery_id
from {{rows}} as header
where {{origin}}
