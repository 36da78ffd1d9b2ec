-- Each node, other than a test, that did work in a run.
select * exclude (failures)
from ledger.node_runs
where resource_type not in ('test', 'unit_test')
