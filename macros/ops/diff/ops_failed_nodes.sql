-- The models that failed when they last ran, and the tests that hold rows back.
select name
from ops.node_runs
where status <> 'skipped'
group by name
having arg_max(status, run_id) = 'error'

union all

select name from (
{{holding_tests}}
)
