-- Each payload with the record that NetSuite has of it, and each record there that has no payload.
with payloads as (
    select
        record_id, id_key, kind, record_type, external_id, payload,
        split_part(document, '.', 2) as document, entity_code, source_id,
        net, tax, currency, payload ->> 'tranDate' as source_day
    from (
        {{> netsuite_proof_figures rows="_wanted" json="payload"}}
    )
),

stored as (
    select distinct on (id_key)
        {{id_key}} as id_key, stored_id, fields, is_inactive, currency_id,
        record_type as stored_type,
        (fields ->> 'status') is not distinct from 'Voided' as is_void,
        if(is_void, 0, net) as stored_net,
        if(is_void, 0, tax) as stored_tax,
        currency as stored_currency,
        {{> netsuite_push_day text="(fields ->> 'tranDate')"}} as stored_day
    from (
        {{> netsuite_proof_figures rows="(from _stored where internal_id is not null)" json="fields"}}
    )
),

-- Of several records that claim one id, NetSuite has at most one.
owners as (
    select distinct on (id_key) record_id, stored.*
    from payloads
    join stored using (id_key)
    left join (select document, entity_code, source_id, code from _proof_open) using (document, entity_code, source_id)
    order by id_key, code is not distinct from 'ID_COLLISION', external_id <> stored_id, record_id
),

pairs as (
    from payloads left join (select * exclude (id_key) from owners) using (record_id)
    union all by name
    select document, entity_code, source_id, kind, stored_type as record_type, stored_id as external_id, problem, stored.*
    from _others
    join stored using (id_key)
    -- That is all that NetSuite can do with a record that is in use.
    where not (is_void or coalesce(is_inactive, false))
),

first_open_days as (
    select lower(detail ->> 'entity') as entity, strftime(cast(detail ->> 'through' as date) + 1, '%Y-%m-%d') as day
    from ops.decisions
    where kind = 'close'
)

select
    pairs.*,
    saved_amount * if(stored_type = 'CreditMemo', -1, 1) as saved_net,
    case
        -- It keeps the day that it was posted on, until the source gives it another date.
        when redating.source_day = coalesce(pairs.source_day, 'today')
            then if(has_changed_since and stored_day = pairs.source_day, null, redating.day)
        -- Without the log, a redated record is known by its date.
        when {{redates}} and redating is null and was_created_as_dated is not true and pairs.source_day < stored_day
            and exists (from first_open_days where day = stored_day and coalesce(entity = lower(pairs.entity_code), true))
            then stored_day
    end as redated_to
from pairs
left join (select * exclude (document, entity_code, source_id, kind, external_id) from _history) using (id_key)
