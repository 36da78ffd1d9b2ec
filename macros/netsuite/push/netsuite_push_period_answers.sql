-- What NetSuite has of the transactions that were read, and whether each has the fields of its payload, the date aside.
with answers as (
    select
        plan.plan_id, plan.record_type, plan.payload, answer.internal_id, answer.fields, known.applied,
        answer.record_type = plan.record_type as has_same_type,
        answer.fields ->> 'tranDate' as given_date,
        plan.amount as source_amount
    from _plan as plan
    join _period_records as answer using (kind, external_id)
    left join {{push_state}} as known using (document, entity_code, source_id)
),

found as (
    select plan_id as record_id, record_type, payload, fields, applied is not null as was_applied
    from answers
    where has_same_type and payload is not null
),

parents as (
    select distinct reference.kind, reference.external_id, coalesce(known.internal_id, parent.internal_id) as internal_id
    from _references as reference
    semi join found on found.record_id = reference.plan_id
    left join (from {{push_state}} where internal_id is not null) as known on known.id_key = reference.id_key
    left join _period_parents as parent on parent.kind = reference.kind and parent.external_id = reference.external_id
),

differences as (
    {{> netsuite_field_differences}}
),

applied_invoices as (
    select record_id as plan_id, string_agg(invoice, ',' order by invoice) as invoices
    from (
        {{> netsuite_applications}}
    )
    where side = 'source'
    group by record_id
),

with_figures as (
    {{> netsuite_push_figures rows="answers" json="fields" in_full=false}}
)

select
    plan_id, internal_id, has_same_type,
    case
        when internal_id is not null then coalesce({{> netsuite_push_day text="given_date"}}, {{> netsuite_push_today}})
    end as tran_date,
    coalesce(
        has_same_type and payload is not null
            and coalesce(source_amount = amount, true)
            and plan_id not in (select record_id from differences where is_certain),
        false
    ) as has_same_fields,
    invoices as applied
from with_figures
left join applied_invoices using (plan_id)
