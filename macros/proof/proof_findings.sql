-- Every way in which a record differs, and each file whose rows do not add up.
with of_silver as (
    select
        document, entity_code, source_id, record_type, external_id, 1 as rank,
        if(is_behind, 'silver lacks the latest delivery', 'silver is not as the contract reads it') as problem
    from _proof_records
    where is_behind or is_altered
),

names as (
    select document, entity_code, source_id, min(record_type) as record_type, min(external_id) as external_id
    from (from _proof_rows union all by name from _proof_found union all by name from _proof_payloads)
    semi join (from _proof_entries where item = 'unexplained') using (document, entity_code, source_id)
    group by all
),

known as (
    from _proof_differences
    union all by name
    from of_silver
),

-- What no difference accounts for.
unexplained as (
    select
        document, entity_code, source_id, record_type, external_id, 1 as rank, 'unexplained' as problem,
        concat_ws(' ', if(amount = 0 and tax <> 0, 'tax', 'amount'), nullif(month, ''), nullif(currency, '')) as field,
        {{> netsuite_push_amount_text amount="if(amount = 0, tax, amount)"}} as source
    from _proof_entries
    left join names using (document, entity_code, source_id)
    anti join known using (document, entity_code, source_id)
    where item = 'unexplained'{{#if month}} and month = {{literal month}}{{/if}}
),

of_records as (
    from (from known union all by name from unexplained)
{{#if month}}
    -- A record without a month is one that the month's transactions refer to, or that may belong to it.
    where (document, entity_code, source_id) in (
        select (document, entity_code, source_id) from _proof_entries
        where month = {{literal month}} and item in ('left_out', 'unsent', 'in_netsuite', 'unexplained')
        union all
        select (document, entity_code, source_id) from _proof_payloads where month in ({{literal month}}, '')
    )
{{/if}}
),

counts as (
    select
        delivery_id,
        count(distinct source_row) filter (side = 'delivered') as in_bronze,
        count(distinct source_row) filter (side = 'loaded') as in_standard
    from _proof_rows
    group by delivery_id
),

of_files as (
    select 'File' as record_type, file as external_id, 1 as rank, 'its rows do not add up' as problem, unnest([
        {'field': 'rows in bronze', 'noted': rows_read + coalesce(rows_repeated, 0), 'stored': coalesce(in_bronze, 0)},
        {'field': 'rows in standard', 'noted': coalesce(rows_loaded, 0), 'stored': coalesce(in_standard, 0)},
        {'field': 'rows rejected', 'noted': coalesce(rows_quarantined, 0), 'stored': coalesce(rejected, 0)},
        {'field': 'rows loaded or rejected', 'noted': rows_read, 'stored': rows_loaded + rows_quarantined}
    ], recursive := true)
    from _proof_files
    left join counts using (delivery_id)
    left join (select delivery_id, count(*) as rejected from _proof_rejects group by all) using (delivery_id)
    where is_counted
)

select of_records.*, concat_ws(': ', status, code) as push_status
from of_records
left join _proof_open using (document, entity_code, source_id)

union all by name

select record_type, external_id, rank, problem, field, noted || ' in ops.files, ' || stored || ' stored' as source
from of_files
where noted <> stored
