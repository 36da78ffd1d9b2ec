-- The payloads to compare with NetSuite.
with payloads as (
    from _payloads{{#if entity}} where entity_code = {{literal entity}}{{/if}}
){{#if month}},

transactions as (
    select own.*
    from payloads as own
    left join (select id_key, redating from _history) as history using (id_key)
    where kind in ({{literal transaction_kinds}}) and (
        {{literal month}} in (left(redating.day, 7), coalesce(left(payload ->> 'tranDate', 7), {{literal month}}))
        or {{> netsuite_proof_may_be_in_month record="own"}}
    )
),

mentioned as (
    {{> netsuite_mentioned rows="transactions" id="record_id"}}
)

from transactions
union all
from payloads semi join mentioned using (kind, external_id) where kind not in ({{literal transaction_kinds}})
{{else}}

from payloads
{{/if}}
