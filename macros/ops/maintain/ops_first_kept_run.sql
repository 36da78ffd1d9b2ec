-- The oldest run that must not be archived.
with holding_tests as (
{{holding_tests}}
)

select least(
    min(run_id) filter (started_at >= {{literal before}}),
    -- `status` reports on the last run, and on the last `run all`.
    max(run_id),
    max(run_id) filter (command = 'all'),
    -- The run in which a test failed is what keeps its rows held back.
    (select min(failed_in) from holding_tests where name in ({{literal tests}}))
)
from ledger.runs
