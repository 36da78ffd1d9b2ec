-- Every micro-batch, with when it was published. The `ops` views of streams read it.
-- A release cannot hold the time at which it appeared. Until a watch records that, the end of the run stands in for it.
with builds as (
    select run_id, finished_at
    from ledger.runs
    where status = 'success'
        and command in ('all', 'build', 'models')
        and run_id >= (select min(run_id) from ledger.stream_batches where published_at is null)
)

select
    batch_id, batches.run_id, feeds, events, bytes, first_event_at, last_event_at, batches.started_at, landed_at,
    coalesce(batches.published_at, builds.finished_at) as published_at,
    if(
        coalesce(batches.published_at, builds.finished_at) is not null,
        greatest(0, epoch_ms(coalesce(batches.published_at, builds.finished_at)) - epoch_ms(p95_event_at)) / 1000,
        null
    ) as latency_p95_seconds
from ledger.stream_batches as batches
asof left join builds on batches.run_id <= builds.run_id
