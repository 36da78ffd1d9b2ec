import { groupBy } from '../../core/collections.js';
import { messageOf, Problems } from '../../core/diagnostics.js';
import type { Feed } from '../../project/feeds.js';
import type { Project } from '../../project/load.js';
import { readCloneRecord } from '../../store/clone-record.js';
import { isDiskFull } from '../../store/faults.js';
import { recallFeeds } from '../../store/state/deliveries.js';
import type { Store } from '../../store/store.js';
import type { StreamPlan } from '../streams/stream.js';
import { Streams } from '../streams/streams.js';
import { FeedInbox, type IngestResult, type Readiness } from './inbox.js';
import { land } from './land.js';
import type { Source, SourceConnection, SourceType } from './source.js';
import { sourceTypeOf } from './source.js';

/** The feeds to ingest, with their connections by name. */
export interface IngestPlan {
  readonly feeds: readonly Feed[];
  readonly connections: ReadonlyMap<string, SourceConnection>;
  /** All the project's enabled feeds that are streams, whether ingested now or not. */
  readonly streamFeeds: readonly Feed[];
  /** The streams that were asked for, and that a clone leaves to its origin. */
  readonly unread: readonly Feed[];
  readonly isReady?: Readiness;
  /** The streams that a watch keeps open. Otherwise a run opens its own. */
  readonly streams?: Streams;
}

/** Resolves only the connections that enabled feeds use. Throws a ConfigError before anything has run. */
export function planIngest(project: Project, candidates: readonly Feed[]): IngestPlan {
  const { target } = project;
  const typeOf = (name: string): SourceType | undefined => sourceTypeOf(target.connections.get(name));
  const streamFeeds = streamFeedsOf(project);
  // Reading a log for one table would use up the changes of the others.
  const logs = new Set(
    streamFeeds
      .filter((feed) => candidates.includes(feed) && typeOf(connectionOf(feed))?.stream?.ownsLog)
      .map(connectionOf),
  );
  const siblings = streamFeeds.filter((feed) => logs.has(connectionOf(feed)));
  const wanted = [...new Set([...candidates, ...siblings])].filter(({ enabled }) => enabled);
  // Reading a stream moves a slot or a consumer group, which would take the events from a clone's origin.
  const unread = readCloneRecord(target.dataDir) ? wanted.filter(({ isStream }) => isStream) : [];
  const feeds = wanted.filter((feed) => !unread.includes(feed));
  const problems = new Problems();
  const connections = new Map<string, SourceConnection>();
  for (const name of new Set(feeds.map(connectionOf))) {
    const source = typeOf(name);
    const settings = source && problems.attempt(() => target.connections.get(name)?.resolve());
    if (source && settings) connections.set(name, { source, settings });
  }
  problems.throwIfAny();
  return { feeds, connections, streamFeeds, unread };
}

export function streamFeedsOf({ feeds }: Project): Feed[] {
  return feeds.filter((feed) => feed.enabled && feed.isStream);
}

export function connectionOf({ source }: Feed): string {
  return source.connection.connection_ref;
}

/** Feeds that share a log share its transactions too, so they are one stream. Any other feed is its own. */
function planStreams({ connections, feeds }: IngestPlan, projectDir: string): StreamPlan[] {
  return [...connections].flatMap(
    ([
      name,
      {
        source: { stream },
        settings,
      },
    ]) => {
      if (!stream) return [];
      const own = feeds.filter((feed) => feed.isStream && connectionOf(feed) === name);
      return Array.from(groupBy(own, (feed) => (stream.ownsLog ? name : feed.name)).values(), (together) => ({
        name,
        connection: settings as StreamPlan['connection'],
        feeds: together,
        reader: () => stream.reader(settings, together, projectDir),
      }));
    },
  );
}

export function streamsOf(plan: IngestPlan, projectDir: string, staysOpen: boolean): Streams {
  const current = plan.streamFeeds.map(({ name }) => name);
  return new Streams(planStreams(plan, projectDir), { staysOpen, current });
}

/** Collects from all sources at once and lands what came. A source that fails does not stop the others. */
export async function ingest(
  plan: IngestPlan,
  projectDir: string,
  store: Store,
  signal?: AbortSignal,
): Promise<IngestResult[]> {
  const streams = plan.streams ?? streamsOf(plan, projectDir, false);
  try {
    await streams.resume(store);
    const feeds = plan.feeds.filter((feed) => !plan.streamFeeds.includes(feed));
    const inboxes = feeds.length > 0 ? await ingestFiles({ ...plan, feeds }, projectDir, store, signal) : [];
    return [...inboxes, ...(await streams.land(store, plan.feeds, signal))];
  } finally {
    if (!plan.streams) await streams.close();
  }
}

async function ingestFiles(
  plan: IngestPlan,
  projectDir: string,
  store: Store,
  signal?: AbortSignal,
): Promise<IngestResult[]> {
  const memories = await recallFeeds(
    store.stateDb,
    plan.feeds.map(({ name }) => name),
  );
  const inboxes = plan.feeds.map(
    (feed) =>
      new FeedInbox({
        feed,
        projectDir,
        stagingDir: store.scratchDir(),
        memory: memories.get(feed.name),
        isReady: plan.isReady,
        signal,
      }),
  );
  await Promise.all(
    Array.from(plan.connections, async ([name, { source, settings }]) => {
      const own = inboxes.filter(({ feed }) => connectionOf(feed) === name);
      if (own.length > 0) await collectAll(source.open(settings, projectDir), own);
    }),
  );
  signal?.throwIfAborted();
  // If a file found no room and a later one landed, the older would come last, and win.
  for (const inbox of inboxes) if (inbox.failures.some(isDiskFull)) inbox.leaveAll();
  await land(store, inboxes);
  return inboxes;
}

/** A failure, even to open the source, is kept in the inbox that it concerns. */
export async function collectAll(opening: Promise<Source>, inboxes: readonly FeedInbox[]): Promise<void> {
  await Promise.all(
    inboxes.map(async (inbox) => {
      try {
        await (await opening).collect(inbox);
      } catch (error) {
        inbox.failures.push(messageOf(error));
      }
    }),
  );
  // Everything is already here, so trouble in saying goodbye changes nothing.
  await opening.then((source) => source.close()).catch(() => undefined);
}
