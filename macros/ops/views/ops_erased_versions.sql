-- The rows that began a version in the history of a record when it was erased.
select decision_id, unnest(cast(record -> 'versions' as bigint[])) as _row_id
from ledger.decisions
where (record ->> 'kind') = 'erase'
