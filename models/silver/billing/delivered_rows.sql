{{config tags="billing"}}

-- This ranks the versions again, apart from the SQL that builds silver, so that the control totals are a real check.
with files as (
    select delivery_id as _delivery_id, delivery_rank from {{ref "ops.files"}}
),

versions as (
    select
        'customer' as document_type, _entity_code, external_id, _delivery_id, _source_row, _is_deleted,
        cast(null as decimal(18, 2)) as amount,
        rank() over (partition by _entity_code, external_id order by delivery_rank desc, _row_id desc) as recency
    from {{versions "silver.billing_customer"}}
    join files using (_delivery_id)

    union all

    select
        'item', _entity_code, external_id, _delivery_id, _source_row, _is_deleted,
        null,
        rank() over (partition by _entity_code, external_id order by delivery_rank desc, _row_id desc)
    from {{versions "silver.billing_item"}}
    join files using (_delivery_id)

    union all

    select
        'invoice', _entity_code, external_id, _delivery_id, _source_row, _is_deleted,
        amount,
        rank() over (partition by _entity_code, external_id order by updated_at desc nulls last, delivery_rank desc)
    from {{versions "silver.billing_invoice"}}
    join files using (_delivery_id)

    union all

    select
        'payment', _entity_code, external_id, _delivery_id, _source_row, _is_deleted,
        -- Every row of a payment repeats its total.
        case when _row_id = max(_row_id) over (partition by _delivery_id, external_id) then payment end,
        rank() over (partition by _entity_code, external_id order by delivery_rank desc)
    from {{versions "silver.billing_payment"}}
    join files using (_delivery_id)
)

select
    document_type,
    _entity_code as entity_code,
    external_id as document_id,
    _delivery_id as delivery_id,
    _source_row as source_row,
    amount,
    case
        when recency > 1 then 'superseded'
        when arg_max(_is_deleted, _source_row) over (partition by document_type, _entity_code, external_id, recency) then 'deleted'
        else 'current'
    end as fate
from versions
