import { setTimeout as sleep } from 'node:timers/promises';
import { digest } from '../../core/checksum.js';
import { sync } from '../../core/durable.js';
import type { Feed } from '../../project/feeds.js';
import {
  addStreamBatch,
  type PublishedRun,
  recordPublishTimes,
  saveStreamFeeds,
  streamCursors,
} from '../../store/state/streams.js';
import type { Store } from '../../store/store.js';
import type { Arrival, IngestResult } from '../ingest/inbox.js';
import { land } from '../ingest/land.js';
import { hashInWorker } from './hash.js';
import type { Cut } from './intake.js';
import { batchOf, feedState } from './measures.js';
import { sweepSpools } from './spool-folder.js';
import { Stream, type StreamPlan, type StreamSettings } from './stream.js';

const POLL_EVERY_MS = 10;

interface StreamOptions extends StreamSettings {
  /** The names of all the project's stream feeds, whether read here or not. */
  readonly current: readonly string[];
}

/** The streams of a run or of a watch. They start when a run first gives them the stored cursors. */
export class Streams {
  readonly feeds: readonly Feed[];
  /** The last release that held all that had landed. */
  published?: PublishedRun;
  readonly #open = new Map<StreamPlan, Stream>();

  constructor(
    private readonly plans: readonly StreamPlan[],
    private readonly options: StreamOptions,
  ) {
    this.feeds = plans.flatMap(({ feeds }) => feeds);
  }

  get open(): Stream[] {
    return [...this.#open.values()];
  }

  /** Starts each stream at the state database's cursors, unless it is reading on from exactly those. */
  async resume({ stateDb, dataDir }: Store): Promise<void> {
    const names = this.feeds.map(({ name }) => name);
    if (names.length === 0) return;
    if (this.#open.size === 0) sweepSpools(dataDir);
    const cursors = await streamCursors(stateDb, names);
    for (const plan of this.plans) {
      const stream = this.#open.get(plan);
      if (stream?.intake.follows(cursors)) continue;
      await stream?.stop();
      this.#open.set(plan, new Stream(plan, cursors, dataDir, this.options));
    }
  }

  /** Lands the events of the `wanted` feeds, and of those that share a stream with them. */
  async land(store: Store, wanted: readonly Feed[], signal?: AbortSignal): Promise<IngestResult[]> {
    const streams = this.open.filter(({ plan }) => plan.feeds.some((feed) => wanted.includes(feed)));
    if (streams.length === 0) return [];
    const { staysOpen } = this.options;
    const arrivals: Arrival[] = [];
    const isDone = (): boolean =>
      staysOpen || streams.every(({ hasCaughtUp, fault }) => hasCaughtUp || fault !== undefined);
    let faults: (string | undefined)[] = [];
    for (let isLast = false; !isLast; ) {
      while (!isDone() && !streams.some(({ isFull }) => isFull) && !signal?.aborted) await sleep(POLL_EVERY_MS);
      signal?.throwIfAborted();
      isLast = isDone();
      // In a watch a stream that is down is an alert, and no reason to fail or repeat a run.
      faults = streams.map(({ fault }) => (staysOpen ? undefined : fault));
      arrivals.push(...(await this.#landBatch(store, streams, signal)));
    }
    return streams.flatMap(({ plan, warnings: reported, condition }, index) => {
      const warnings = reported.splice(0);
      const remarks = staysOpen ? [] : [condition.upstreamFault, condition.note].flatMap((remark) => remark ?? []);
      return plan.feeds.map((feed) => ({
        feed,
        arrivals: arrivals.filter((arrival) => arrival.feed === feed),
        seenFiles: [],
        failures: [faults[index] ?? []].flat(),
        warnings: [...warnings.filter((warning) => warning.feed === feed).map(({ message }) => message), ...remarks],
      }));
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.open.map((stream) => stream.stop()));
    this.#open.clear();
  }

  async #landBatch(store: Store, streams: readonly Stream[], signal?: AbortSignal): Promise<Arrival[]> {
    const { stateDb } = store;
    const { staysOpen, current } = this.options;
    const startedAt = Math.min(...streams.map(({ gatheringSince }) => gatheringSince));
    const cuts = streams.flatMap((stream) =>
      stream.cut().map((cut) => ({ ...cut, state: feedState(stream, cut, staysOpen) })),
    );
    const now = new Date();
    const arrivals = (await Promise.all(cuts.map((cut) => arrivalOf(cut, now, signal)))).flat();
    await land(store, [{ arrivals, seenFiles: [] }], async (deliveries) => {
      await recordPublishTimes(stateDb, this.published);
      const states = cuts.map(({ state }) => state);
      await saveStreamFeeds(stateDb, states, current);
      const delivered = deliveries.map(({ id, feed, bytes }) => {
        const { events = 0, eventTimes = [] } = cuts.find((cut) => cut.feed.name === feed)?.segment ?? {};
        return { id, feed, bytes, events, eventTimes };
      });
      if (delivered.length > 0) await addStreamBatch(stateDb, batchOf(delivered, startedAt));
    });
    for (const { intake } of streams) intake.confirm();
    return arrivals;
  }
}

/** No two have the same name, or a feed in append mode would take one for a rewrite of the other. */
async function arrivalOf({ feed, segment, cursor = '' }: Cut, now: Date, signal?: AbortSignal): Promise<Arrival[]> {
  if (!segment) return [];
  const name = `events_${now.toISOString().replace(/[-:]|\.\d+/g, '')}_${digest(cursor).slice(0, 12)}.jsonl`;
  // Flushing to disk can overlap with hashing.
  const [content] = await Promise.all([hashInWorker(segment.file, signal), sync(segment.file)]);
  return [
    {
      feed,
      listed: { name, modifiedAt: now, ranksByArrival: true },
      stagedPath: segment.file,
      cursor,
      events: segment.events,
      ...content,
    },
  ];
}
