-- Each record that differs from NetSuite, with what would become of it and its amounts before and after. A credit memo is
-- negative. An amount that is not known is NULL, and one that a new or deleted record lacks is 0.
with planned as (
    select
        plan.plan_id, plan.document, plan.record_type, plan.external_id, plan.id_key, plan.action, plan.payload,
        case
            when is_parked then 'parked'
            when verdict = 'failed' then 'refused'
            else coalesce(verdict, 'sent')
        end as outcome,
        if(is_parked, known.code, plan.code) as code,
        if(is_parked, known.message, plan.message) as message,
        awaiting.plan_id is not null as needs_approval,
        -- A refusal fails only the run that first meets it.
        outcome = 'refused' and not needs_approval and (
            plan.code = 'INVALID_RECORD' or (known.status, known.message) is distinct from ('failed', plan.message)
        ) as fails_run,
        if(plan.action = 'create', null, known.payload) as saved,
        plan.amount as planned_amount,
        plan.record_type in ({{literal transaction_types}}) as is_transaction
    from _plan as plan
    left join {{push_state}} as known using (document, entity_code, source_id)
    left join _awaiting as awaiting using (plan_id)
    where verdict is null or verdict not in ('saved', 'absent')
),

sides as (
    select plan_id, record_type, false as is_earlier, payload as record from planned where is_transaction
    union all
    select plan_id, record_type, true, saved from planned where is_transaction and saved is not null
),

taxes as (
    select plan_id, is_earlier, sum(tax) as tax
    from (
        select plan_id, is_earlier, {{> netsuite_push_line_figures header_rate="tax_rate"}}
        from (
            select plan_id, is_earlier, record ->> 'taxRate' as tax_rate, unnest(json_extract(record, '$.itemList[*]')) as line
            from sides
        )
    )
    group by all
),

figures as (
    select
        plan_id, is_earlier, currency,
        if(record_type = 'CreditMemo', -amount, amount) as amount,
        if(record_type = 'CreditMemo', -tax, tax) as tax,
        record ->> 'tranDate' as date,
        coalesce(record ->> '$.entity.externalId', record ->> '$.customer.externalId') as customer
    from (
        {{> netsuite_push_figures rows="sides" json="record" in_full=false}}
    )
    left join taxes using (plan_id, is_earlier)
),

changed_fields as (
    select plan_id, string_agg(distinct path, ' ' order by path) as changed_fields from _fields group by plan_id
),

with_customers as (
    select distinct document
    from planned
    where {{shows_all}}
        or document in (select shown_in from {{shown}} as shown(shown_in, path) where path in ('entity', 'customer'))
)

select
    planned.* exclude (document, payload, saved),
    coalesce(later.date, earlier.date) as date,
    if(document in (from with_customers), coalesce(later.customer, earlier.customer), null) as customer,
    if(payload is null, earlier.currency, later.currency) as currency,
    if(saved is null, later.currency, earlier.currency) as previous_currency,
    if(is_transaction and payload is null, 0, later.amount) as amount,
    if(is_transaction and action = 'create', 0, earlier.amount) as previous_amount,
    later.tax,
    earlier.tax as previous_tax,
    changed_fields
from planned
left join (from figures where not is_earlier) as later using (plan_id)
left join (from figures where is_earlier) as earlier using (plan_id)
left join changed_fields using (plan_id)
