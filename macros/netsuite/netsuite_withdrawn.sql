select distinct
    {{literal entity_code}} as entity_code,
    cast({{source_id}} as varchar) as source_id,
    {{literal kind}} as kind,
    {{literal record_type}} as record_type,
    {{external_id}} as external_id,
    delivery_id
from ops.withdrawn as header
where feed = {{literal feed}} and {{source_id}} is not null
