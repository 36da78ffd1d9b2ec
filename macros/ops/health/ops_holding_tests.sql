-- The tests that have held rows back in a build and have not passed since, each with the last run in which it did.
select name, max(run_id) filter (tests.status in ('fail', 'error') and command in ('all', 'build')) as failed_in
from ops.test_results as tests
join ops.runs using (run_id)
group by name
having failed_in > coalesce(max(run_id) filter (tests.status in ('pass', 'warn')), 0)
