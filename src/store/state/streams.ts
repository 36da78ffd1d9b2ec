import type { Session } from '../../core/session.js';
import { literal, literals } from '../../core/sql.js';
import { insertRows } from './insert.js';

/** `idle` is a stream that a single run drained and then closed. */
export type ConnectorState = 'running' | 'snapshot' | 'idle' | 'down';

export interface StreamFeedState {
  readonly feed: string;
  readonly connection: string;
  readonly cursor?: string;
  readonly state: ConnectorState;
  readonly message?: string;
  readonly eventsTotal: number;
  /** Absent when the source cannot be asked. */
  readonly lagEvents?: number;
  readonly lagSeconds?: number;
  readonly lastEventAt?: Date;
}

export interface StreamDelivery {
  readonly id: number;
  readonly feed: string;
  readonly events: number;
  readonly bytes: number;
  /** When the source committed an even sample of the events, in milliseconds since 1970. */
  readonly eventTimes: readonly number[];
}

export interface StreamBatch {
  readonly deliveries: readonly StreamDelivery[];
  /** When it began to gather, and the commit times of its first, last and 95th-percentile slowest events. */
  readonly startedAt: Date;
  readonly firstEventAt: Date;
  readonly lastEventAt: Date;
  readonly p95EventAt: Date;
}

export interface PublishedRun {
  readonly runId: number;
  readonly at: Date;
}

/** Each feed's latest cursor. After a kill, or when state/ is new, a delivery may be ahead of the feed's record. */
export async function streamCursors(session: Session, feeds: readonly string[]): Promise<Map<string, string>> {
  const chosen = `feed in (${literals(feeds)}) and cursor is not null`;
  const rows = await session.rows<{ feed: string; cursor: string }>(`
    select feed, arg_max(cursor, rank) as cursor
    from (
      select feed, cursor, last_delivery * 2 + 1 as rank from ledger.stream_feeds where ${chosen}
      union all
      select feed, cursor, id * 2 from ledger.deliveries
      where ${chosen} and id > (
        select if(count(*) = ${feeds.length}, min(last_delivery), 0) from ledger.stream_feeds where ${chosen}
      )
    )
    group by feed`);
  return new Map(rows.map(({ feed, cursor }) => [feed, cursor]));
}

/** `current` names all the stream feeds of the project. The others keep their cursors, but are no longer shown. */
export async function saveStreamFeeds(
  session: Session,
  states: readonly StreamFeedState[],
  current: readonly string[],
): Promise<void> {
  const now = new Date();
  const known = await session.rows<{ feed: string; last_event_at: string | null }>(
    'select feed, last_event_at from ledger.stream_feeds',
  );
  const lastDelivery = await session.count('select coalesce(max(id), 0) from ledger.deliveries');
  await session.run(`delete from ledger.stream_feeds where feed in (${literals(states.map(({ feed }) => feed))})`);
  if (known.some(({ feed }) => !current.includes(feed)))
    await session.run(`update ledger.stream_feeds set connector_state = null where feed not in (${literals(current)})`);
  const rows = states.map((s) => [
    s.feed,
    s.connection,
    s.cursor,
    lastDelivery,
    s.state,
    s.message,
    s.eventsTotal,
    s.lagEvents,
    s.lagSeconds,
    s.lastEventAt ?? known.find(({ feed }) => feed === s.feed)?.last_event_at,
    now,
  ]);
  await insertRows(session, 'ledger.stream_feeds', rows);
}

/** A batch is numbered by its first delivery, so a number is never given out again. */
export async function addStreamBatch(session: Session, batch: StreamBatch): Promise<void> {
  const { deliveries, firstEventAt, lastEventAt, p95EventAt, startedAt } = batch;
  const id = Math.min(...deliveries.map((delivery) => delivery.id));
  const total = (key: 'events' | 'bytes'): number => deliveries.reduce((sum, delivery) => sum + delivery[key], 0);
  const run = { sql: '(select max(run_id) from ledger.runs)' };
  const times = [firstEventAt, lastEventAt, p95EventAt, startedAt, new Date(), null];
  await insertRows(session, 'ledger.stream_batches', [
    [id, run, deliveries.length, total('events'), total('bytes'), ...times],
  ]);
  await insertRows(
    session,
    'ledger.stream_deliveries',
    deliveries.map((d) => [d.id, id, d.feed, d.events, { sql: `[${d.eventTimes.join(', ')}]` }]),
  );
}

/** Fixes when earlier batches were published: at the time that a watch saw, or else when their run ended. */
export async function recordPublishTimes(session: Session, seen?: PublishedRun): Promise<void> {
  await session.run(
    seen
      ? `update ledger.stream_batches set published_at = ${literal(seen.at)}
         where published_at is null and run_id <= ${seen.runId}`
      : `update ledger.stream_batches as batches set published_at = log.published_at
         from ledger.stream_batch_log as log
         where log.batch_id = batches.batch_id and batches.published_at is null and log.published_at is not null`,
  );
}
