-- The state of each stream feed, with its pace, latency and share of rejects over the last five minutes.
with window_start as (
    select max(checked_at) - interval 5 minutes as since
    from ledger.stream_feeds
),

recent as (
    select stream_deliveries.*, greatest(started_at, (select since from window_start)) as started_at, published_at
    from ledger.stream_deliveries
    join ledger.stream_batch_log using (batch_id)
    where landed_at >= (select since from window_start)
),

totals as (
    select
        recent.feed,
        sum(events) as events,
        min(started_at) as started_at,
        sum(rows_quarantined) / nullif(sum(rows_loaded + rows_quarantined), 0) as validation_failure_rate
    from recent
    left join ledger.loads using (delivery_id)
    group by recent.feed
),

-- A delivery keeps the source's commit times of an even sample of its events, and each stands for its share of them.
samples as (
    select
        feed,
        events / len(event_times) as weight,
        greatest(0, epoch_ms(published_at) - unnest(event_times)) / 1000 as seconds
    from recent
    where published_at is not null
),

shares as (
    select
        feed,
        seconds,
        sum(weight) over (partition by feed order by seconds) / sum(weight) over (partition by feed) as share
    from samples
),

latencies as (
    select feed, min(seconds) filter (share >= 0.95) as latency_p95_seconds
    from shares
    group by feed
)

select
    feed,
    connection,
    connector_state,
    events_total,
    coalesce(
        round(events * 1000 / greatest(1000, epoch_ms(checked_at) - epoch_ms(started_at)), 1),
        0
    ) as events_per_second,
    lag_events,
    lag_seconds,
    latency_p95_seconds,
    validation_failure_rate,
    last_event_at,
    checked_at,
    message
from ledger.stream_feeds
left join totals using (feed)
left join latencies using (feed)
where connector_state is not null
order by feed
