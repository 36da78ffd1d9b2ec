-- The proof's working tables.

-- The rows of a counted delivery are in the bridge.
create temp table _proof_files as
select *, coalesce(rows_loaded is not null or status = 'retracted' and rows_read is not null, false) as is_counted
from ops.files
where feed in ({{literal feeds}});

create temp table _proof_rejects as
select delivery_id, source_row, reason, resolved_by, dismissed_by
from ops.quarantine_history
where feed in ({{literal feeds}});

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
