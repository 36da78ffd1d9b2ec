-- The rows of the push state that change by outcomes which took no request.
select known.* replace (
    outcome.status as status,
    outcome.code as code,
    outcome.message as message,
    {{run_id}} as run_id,
    timezone('UTC', now()) as updated_at
)
from {{outcomes}} as outcome
join {{push_state}} as known using (document, entity_code, source_id)
where (known.status, known.message) is distinct from (outcome.status, outcome.message)
