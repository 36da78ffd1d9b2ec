-- The proof's working tables. What an earlier release published lacks some columns and views.
create temp view _proof_all_files as
select * replace (coalesce(delivery_rank, delivery_id) as delivery_rank)
from (
    from ops.files
    union all by name
    select cast(null as bigint) as delivery_rank, cast(null as varchar) as ranked_by where false
);

-- The rows of a counted delivery are in the bridge.
create temp table _proof_files as
select *, coalesce(rows_loaded is not null or status = 'retracted' and rows_read is not null, false) as is_counted
from _proof_all_files
where feed in ({{literal feeds}});

create temp table _proof_rejects as
select delivery_id, source_row, reason, resolved_by, dismissed_by
from (
    from ops.quarantine_history
    union all by name
    select cast(null as bigint) as dismissed_by where false
)
where feed in ({{literal feeds}});

create temp view _proof_corrections as
{{#if has_decisions}}
from ops.corrections;
{{else}}
select '' as feed, 0 as delivery_id, 0 as source_row, '' as column_name, '' as value, 0 as decision_id where false;
{{/if}}

create temp view _proof_decisions as
{{#if has_decisions}}
from ops.decisions;
{{else}}
select
    0 as decision_id, '' as kind, '' as feed, '' as file, 0 as delivery_id, 0 as source_row, json '{}' as detail,
    '' as reason, '' as decided_by, cast(null as timestamp) as decided_at, 0 as undone_by
where false;
{{/if}}

-- What the push has not settled.
create temp table _proof_open as
select split_part(document, '.', 2) as document, entity_code, source_id, action, status, code
from ops.push_open
where account = {{literal account}} and document in ({{literal documents}}){{#if entity}}
    and entity_code = {{literal entity}}{{/if}};

create temp table _proof_corrected (
    delivery_id bigint, file varchar, source_row bigint, "column" varchar,
    delivered varchar, corrected varchar, decision bigint
);

create temp table _proof_rows (
    side varchar, document varchar, entity_code varchar, source_id varchar, record_type varchar, external_id varchar,
    is_transaction boolean, delivery_id bigint, source_row bigint, row_id bigint, month varchar, currency varchar,
    records integer, amount decimal(38, 4), tax decimal(38, 4), fingerprint hugeint,
    flaw varchar, is_set_aside boolean, is_applied boolean, standing varchar
)
