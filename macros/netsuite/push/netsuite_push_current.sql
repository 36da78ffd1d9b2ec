-- Every record of silver with its hash, and with its payload only if it may have to be sent.
with source as (
    select *, md5(record_type || payload) as hash
    from {{records}}
)

select
    source.* exclude (payload),
    case
        when {{resend}} or known.status is distinct from 'saved' or known.hash is null then source.payload
        when known.hash = source.hash then null
        when (known.record_type, known.external_id) <> (source.record_type, source.external_id) then source.payload
        -- Only the way that the values are written has changed, as with a wider decimal type.
        when {{saved_values}} = {{source_values}} then null
        else source.payload
    end as payload
from source
left join {{push_state}} as known using (document, entity_code, source_id)
