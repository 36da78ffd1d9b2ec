-- Each data test or unit test that a run carried out.
select run_id, name, status, failures, message, started_at, seconds
from ledger.node_runs
where resource_type in ('test', 'unit_test')
