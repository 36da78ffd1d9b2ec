-- Each expected record beside what NetSuite holds, with the first way in which they differ.
with with_figures as (
    {{> netsuite_push_figures rows="_stored" json="fields" in_full=true}}
),

stored as (
    select
        kind, external_id,
        is_inactive or (fields ->> 'status') = 'Voided' as is_inactive,
        record_type as stored_type,
        amount as stored_amount,
        coalesce(applied, 0) as stored_applied,
        currency_id as stored_currency_id
    from with_figures
    where internal_id is not null
        -- NetSuite finds "abc" when asked for "ABC", which is a match unless the source has both.
        and (stored_id = external_id or stored_id not in (select external_id from _expected where external_id is not null))
)

select
    *,
    case
        when is_deleted then if(stored_type is null or is_inactive, null, {
            'problem': 'deleted in the source',
            'source': null,
            'netsuite': {{> netsuite_push_amount_text amount="stored_amount"}}
        })
        when stored_type is null then {
            'problem': 'missing',
            'source': {{> netsuite_push_amount_text amount="amount"}},
            'netsuite': null
        }
        when stored_type <> record_type then {'problem': 'type differs', 'source': record_type, 'netsuite': stored_type}
        when currency_id <> stored_currency_id
            then {'problem': 'currency differs', 'source': currency_id, 'netsuite': stored_currency_id}
        when amount <> coalesce(stored_amount, 0) then {
            'problem': 'amount differs',
            'source': {{> netsuite_push_amount_text amount="amount"}},
            'netsuite': {{> netsuite_push_amount_text amount="stored_amount"}}
        }
        when applied <> stored_applied then {
            'problem': 'applied amount differs',
            'source': {{> netsuite_push_amount_text amount="applied"}},
            'netsuite': {{> netsuite_push_amount_text amount="stored_applied"}}
        }
    end as difference
from _expected
left join stored using (kind, external_id)
