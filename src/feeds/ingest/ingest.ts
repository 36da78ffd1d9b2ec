import { openSource } from '../../connectors/index.js';
import { messageOf, Problems } from '../../core/diagnostics.js';
import { type ConnectionType, isSourceType, type SourceConnection } from '../../project/connections/index.js';
import type { Feed } from '../../project/feeds.js';
import type { Project } from '../../project/load.js';
import { isStream } from '../../project/stream-schema.js';
import type { Engine } from '../../store/engine.js';
import { isDiskFull } from '../../store/faults.js';
import { recallFeeds } from '../../store/state/deliveries.js';
import { planStreams } from '../streams/plan.js';
import { Streams } from '../streams/streams.js';
import { FeedInbox, type Haul, type Readiness } from './inbox.js';
import { land } from './land.js';
import type { Source } from './source.js';

/** The feeds to ingest, with their connections by name. */
export interface IngestPlan {
  readonly feeds: readonly Feed[];
  readonly connections: ReadonlyMap<string, SourceConnection>;
  /** All the project's enabled feeds that are streams, whether ingested now or not. */
  readonly streamFeeds: readonly Feed[];
  readonly isReady?: Readiness;
  /** The streams that a watch keeps open. Otherwise a run opens its own. */
  readonly streams?: Streams;
}

/** Resolves only the connections that enabled feeds use. Throws a ConfigError before anything has run. */
export function planIngest(project: Project, candidates: readonly Feed[]): IngestPlan {
  const { target } = project;
  const typeOf = (feed: Feed): ConnectionType | undefined => target.connections.get(connectionOf(feed))?.type;
  const streamFeeds = streamFeedsOf(project);
  // Reading a slot for one table would use up the changes of the others.
  const slots = new Set(
    streamFeeds.filter((feed) => candidates.includes(feed) && typeOf(feed) === 'postgres').map(connectionOf),
  );
  const siblings = streamFeeds.filter((feed) => slots.has(connectionOf(feed)));
  const feeds = [...new Set([...candidates, ...siblings])].filter(({ enabled }) => enabled);
  const problems = new Problems();
  const connections = new Map<string, SourceConnection>();
  for (const name of new Set(feeds.map(connectionOf))) {
    const declared = target.connections.get(name);
    const connection = declared && isSourceType(declared.type) ? problems.attempt(() => declared.resolve()) : undefined;
    if (connection) connections.set(name, connection as SourceConnection);
  }
  problems.throwIfAny();
  return { feeds, connections, streamFeeds };
}

export function streamFeedsOf({ feeds, target }: Project): Feed[] {
  return feeds.filter((feed) => feed.enabled && isStream(feed, target.connections.get(connectionOf(feed))?.type));
}

function connectionOf({ source }: Feed): string {
  return source.connection.connection_ref;
}

export function streamsOf(plan: IngestPlan, projectDir: string, staysOpen: boolean): Streams {
  const current = plan.streamFeeds.map(({ name }) => name);
  return new Streams(planStreams(plan.connections, plan.feeds, projectDir), { staysOpen, current });
}

/** Collects from all sources at once and lands what came. A source that fails does not stop the others. */
export async function ingest(
  plan: IngestPlan,
  projectDir: string,
  engine: Engine,
  signal?: AbortSignal,
): Promise<Haul[]> {
  const streams = plan.streams ?? streamsOf(plan, projectDir, false);
  try {
    await streams.resume(engine);
    const feeds = plan.feeds.filter((feed) => !plan.streamFeeds.includes(feed));
    const inboxes = feeds.length > 0 ? await ingestFiles({ ...plan, feeds }, projectDir, engine, signal) : [];
    return [...inboxes, ...(await streams.land(engine, plan.feeds, signal))];
  } finally {
    if (!plan.streams) await streams.close();
  }
}

async function ingestFiles(
  plan: IngestPlan,
  projectDir: string,
  engine: Engine,
  signal?: AbortSignal,
): Promise<Haul[]> {
  const memories = await recallFeeds(
    engine.ledger,
    plan.feeds.map(({ name }) => name),
  );
  const inboxes = plan.feeds.map(
    (feed) =>
      new FeedInbox({
        feed,
        projectDir,
        stagingDir: engine.scratchDir(),
        memory: memories.get(feed.name),
        isReady: plan.isReady,
        signal,
      }),
  );
  await Promise.all(
    Array.from(plan.connections, async ([name, connection]) => {
      const own = inboxes.filter(({ feed }) => connectionOf(feed) === name);
      if (own.length > 0) await collectAll(openSource(connection, projectDir), own);
    }),
  );
  signal?.throwIfAborted();
  // If a file found no room and a later one landed, the older would come last, and win.
  for (const inbox of inboxes) if (inbox.failures.some(isDiskFull)) inbox.leaveAll();
  await land(engine, inboxes);
  return inboxes;
}

async function collectAll(opening: Promise<Source>, inboxes: readonly FeedInbox[]): Promise<void> {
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
