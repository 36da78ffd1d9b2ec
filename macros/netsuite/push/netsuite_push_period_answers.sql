-- What NetSuite has of the transactions that were read, and whether each has the fields of its payload, the date aside.
-- NetSuite writes values in its own way, adds fields, and refers to records by their internal ids.
with answers as (
    select
        plan.plan_id, plan.payload, answer.internal_id, answer.fields, known.applied,
        answer.record_type = plan.record_type as has_same_type,
        answer.fields ->> 'tranDate' as given_date,
        plan.amount as source_amount
    from _plan as plan
    join _period_records as answer using (kind, external_id)
    left join {{push_state}} as known using (document, entity_code, source_id)
),

found as (
    from answers where has_same_type and payload is not null
),

parents as (
    select distinct
        reference.plan_id, reference.external_id,
        coalesce(known.internal_id, parent.internal_id, 'missing') as internal_id
    from _references as reference
    semi join found using (plan_id)
    left join (from {{push_state}} where internal_id is not null) as known on known.id_key = reference.id_key
    left join _period_parents as parent on parent.kind = reference.kind and parent.external_id = reference.external_id
),

sides as (
    select plan_id, 'source' as side, payload as record from found
    union all
    select plan_id, 'netsuite', fields from found
),

leaves as (
    select
        plan_id, side,
        replace(substr(tree.fullkey, 3), '"', '') as full_path,
        -- A custom field's value stands under its type.
        regexp_replace(full_path, '(customFieldList\.\w+)\.(number|integer|date|timestamp)$', '\1') as field,
        regexp_extract(full_path, '\w+$') as name,
        nullif(trim(regexp_replace(tree.atom ->> '$', '[\x00-\x20\x{fffe}\x{ffff}]+', ' ', 'g')), '') as value
    from sides, json_tree(record) as tree
    where tree.type not in ('OBJECT', 'ARRAY')
        and not regexp_matches(tree.fullkey, '^\$\."?(applyList|tranDate|externalId|autoApply)')
),

stored as (
    select
        plan_id, field, value,
        regexp_replace(field, '\.(internalId|externalId)$', '') as reference,
        count(*) over (partition by plan_id, reference) = 1 as is_only_id
    from leaves
    where side = 'netsuite' and value is not null
),

wanted as (
    select
        plan_id, field, name, value,
        regexp_replace(field, '\.(internalId|externalId|name)$', '') as reference
    from leaves
    where side = 'source'
    -- Of the ways to name a record, only the best one is sent.
    qualify 1 = row_number() over (
        partition by plan_id, reference order by value is null, list_position(['internalId', 'externalId', 'name'], name)
    )
),

equal_values as (
    select wanted.plan_id, wanted.field
    from wanted
    join stored using (plan_id, reference)
    left join parents on parents.plan_id = wanted.plan_id and parents.external_id = wanted.value
    left join {{countries}} as country on country.name
        = if(wanted.name = 'country', regexp_replace(lower(strip_accents(wanted.value)), '[^a-z]', '', 'g'), null)
    where case
        when wanted.name = 'externalId' and stored.field <> wanted.field
            -- Of a record that is not pushed, NetSuite may give only the internal id, which says nothing here.
            then coalesce(parents.internal_id = stored.value, is_only_id)
        when stored.field <> wanted.field then false
        when wanted.value = stored.value then true
        when wanted.name in ({{literal number_fields}}, 'integer')
            then try_cast(wanted.value as decimal(38, 10)) = try_cast(stored.value as decimal(38, 10))
        when wanted.name = 'country' then coalesce(country.code, upper(wanted.value)) = stored.value
        when wanted.name = 'timestamp' then try_cast(wanted.value as timestamptz) = try_cast(stored.value as timestamptz)
        when wanted.name in ({{literal date_fields}}, 'date') then wanted.value = {{> netsuite_push_day text="stored.value"}}
    end
),

differing_fields as (
    select plan_id
    from wanted
    anti join equal_values using (plan_id, field)
    where value is not null and value <> 'false'

    -- An empty field or an unticked box differs from anything that NetSuite did not fill in by itself.
    union
    select plan_id
    from wanted
    join stored using (plan_id, reference)
    where coalesce(wanted.value, 'false') = 'false' and stored.value <> 'false'
        and regexp_extract(reference, '\w+$') not in ({{literal filled_by_netsuite}})
),

applications as (
    select plan_id, side, unnest(from_json(
        record -> 'applyList', '[{"apply": "varchar", "doc": "json", "amount": "varchar", "disc": "varchar"}]'
    ), recursive := true)
    from sides
),

stored_applications as (
    select plan_id, doc ->> '$' as invoice, amount, disc
    from applications
    where side = 'netsuite' and apply = 'true'
),

wanted_applications as (
    select applications.plan_id, coalesce(doc ->> 'internalId', parents.internal_id) as invoice, amount, disc
    from applications
    left join parents on parents.plan_id = applications.plan_id and parents.external_id = (doc ->> 'externalId')
    where side = 'source' and apply = 'true' and invoice is not null
),

-- A payment that was always on account in the source may have been applied by hand, and that stands.
applying as (
    select plan_id from wanted_applications
    union
    select plan_id from found where applied is not null
),

differing_applications as (
    select plan_id
    from wanted_applications as wanted
    full join (from stored_applications semi join applying using (plan_id)) as stored using (plan_id, invoice)
    where wanted.invoice is null or stored.invoice is null
        or try_cast(wanted.amount as decimal(38, 10)) <> coalesce(try_cast(stored.amount as decimal(38, 10)), 0)
        or try_cast(wanted.disc as decimal(38, 10)) <> coalesce(try_cast(stored.disc as decimal(38, 10)), 0)
),

applied_invoices as (
    select plan_id, string_agg(invoice, ',' order by invoice) as invoices
    from wanted_applications
    group by plan_id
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
            and json_array_length(payload, '$.itemList') is not distinct from json_array_length(fields, '$.itemList')
            and coalesce(source_amount = amount, true)
            and plan_id not in (from differing_fields union all from differing_applications),
        false
    ) as has_same_fields,
    invoices as applied
from with_figures
left join applied_invoices using (plan_id)
