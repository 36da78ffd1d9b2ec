-- One feed's delivered rows as its contract reads them, and as it would without the filter of its transform.
create or replace temp table _proof_typed as
select {{columns}}, _delivery_id, _source_row, false as _is_unreadable, false as _is_tax_unreadable, false as _is_rejected
from {{standard}}
where false;

create or replace temp table _proof_unfiltered as from _proof_typed
