/** Every publication exports the view whole, so it shows only the newest batches. `maintain` archives the rest. */
export const BATCHES_SHOWN = 10_000;

/**
 * The time by which 95% of the events were published, for each group of `deliveries`. A delivery keeps the source's
 * commit times of an even sample of its events, and each stands for its share of them.
 */
function p95Sql(deliveries: string, group: string): string {
  return `
    select ${group}, min(seconds) filter (share >= 0.95) as latency_p95_seconds
    from (
        select ${group}, seconds,
            sum(weight) over (partition by ${group} order by seconds) / sum(weight) over (partition by ${group}) as share
        from (
            select ${group}, events / len(event_times) as weight,
                greatest(0, epoch_ms(published_at) - unnest(event_times)) / 1000 as seconds
            from ${deliveries}
            where published_at is not null
        )
    )
    group by ${group}`;
}

export const STREAM_TABLES_SQL = `
-- Where each stream feed stands. Its cursor also moves when there is nothing to deliver, and counts until a delivery
-- after last_delivery brings a later one.
create table ledger.stream_feeds (
    feed varchar, connection varchar, cursor varchar, last_delivery bigint, connector_state varchar, message varchar,
    events_total bigint, lag_events bigint, lag_seconds double, last_event_at timestamp, checked_at timestamp
);

-- What each micro-batch delivered to each feed. Event times are milliseconds since 1970.
create table ledger.stream_deliveries (
    delivery_id bigint, batch_id bigint, feed varchar, events bigint, event_times bigint[]
);

create table ledger.stream_batches (
    batch_id bigint, run_id bigint, feeds bigint, events bigint, bytes bigint, first_event_at timestamp,
    last_event_at timestamp, p95_event_at timestamp, started_at timestamp, landed_at timestamp, published_at timestamp
);

-- A release cannot hold the time at which it appeared. Until a watch notes that, the end of the run stands in for it.
create view ledger.stream_batch_log as
select
    batch_id, batches.run_id, feeds, events, bytes, first_event_at, last_event_at, batches.started_at, landed_at,
    coalesce(batches.published_at, builds.finished_at) as published_at,
    if(
        coalesce(batches.published_at, builds.finished_at) is not null,
        greatest(0, epoch_ms(coalesce(batches.published_at, builds.finished_at)) - epoch_ms(p95_event_at)) / 1000,
        null
    ) as latency_p95_seconds
from ledger.stream_batches as batches
asof left join (
    select run_id, finished_at from ledger.runs
    where status = 'success' and command in ('all', 'build', 'models')
        and run_id >= (select min(run_id) from ledger.stream_batches where published_at is null)
) as builds on batches.run_id <= builds.run_id;

create view ops.stream_batches as
select * exclude (started_at) from ledger.stream_batch_log
where batch_id > (select max(batch_id) from ledger.stream_batches) - ${BATCHES_SHOWN}
order by batch_id;

create view ops.stream_metrics as
with window_start as (
    select max(checked_at) - interval 5 minutes as since from ledger.stream_feeds
),
recent as (
    select stream_deliveries.*, greatest(started_at, (from window_start)) as started_at, published_at
    from ledger.stream_deliveries
    join ledger.stream_batch_log using (batch_id)
    where landed_at >= (from window_start)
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
)
select
    feed,
    connection,
    connector_state,
    events_total,
    coalesce(round(events * 1000 / greatest(1000, epoch_ms(checked_at) - epoch_ms(started_at)), 1), 0) as events_per_second,
    lag_events,
    lag_seconds,
    latency_p95_seconds,
    validation_failure_rate,
    last_event_at,
    checked_at,
    message
from ledger.stream_feeds
left join totals using (feed)
left join (${p95Sql('recent', 'feed')}
) using (feed)
where connector_state is not null
order by feed;
`;

export const STREAM_OPS_TABLES: readonly string[] = ['ops.stream_metrics', 'ops.stream_batches'];

// Both change only when streams are checked, or when a run loads and publishes what they delivered.
const STREAMS_VERSION = `
  select count(connector_state), max(checked_at), any_value((select max(finished_at) from ledger.runs))
  from ledger.stream_feeds`;

export const STREAM_VERSIONS: Readonly<Record<string, string>> = Object.fromEntries(
  STREAM_OPS_TABLES.map((name) => [name, STREAMS_VERSION]),
);
