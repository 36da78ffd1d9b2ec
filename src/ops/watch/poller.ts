import { messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import type { IngestPlan } from '../../feeds/ingest/ingest.js';
import {
  type Inbox,
  type ListedFile,
  openWithoutRetries,
  type Source,
  type SourceConnection,
} from '../../feeds/ingest/source.js';
import type { Feed } from '../../project/feeds.js';
import type { Project } from '../../project/load.js';
import type { Arrivals } from './arrivals.js';
import type { Emit } from './events.js';

export const LOCAL_POLL_MS = 1000;
const REMOTE_POLL_MS = 30_000;
const LONGEST_POLL_MS = 15 * 60_000;
// A single failed poll is not worth an alert.
const LOST_AFTER_FAILURES = 3;

interface Polled {
  readonly name: string;
  readonly connection: SourceConnection;
  readonly feeds: readonly Feed[];
  nextPollAt: number;
  failures: number;
}

/** Polls each connection that holds files, at its own pace. Times here are `performance.now()`. */
export class Poller {
  readonly feeds: readonly string[];
  /** A connection was lost or came back, which a run has to record. */
  hasChangedState = false;
  readonly #connections: readonly Polled[];
  readonly #lacksFolder = new Map<string, boolean | undefined>();

  constructor(
    private readonly project: Project,
    plan: IngestPlan,
    private readonly arrivals: Arrivals,
    private readonly emit: Emit,
  ) {
    this.#connections = [...plan.connections]
      .filter(([, connection]) => connection.source.listsFiles)
      .map(([name, connection]) => {
        const feeds = plan.feeds.filter(({ source }) => source.connection.connection_ref === name);
        return { name, connection, feeds, nextPollAt: 0, failures: 0 };
      });
    this.feeds = this.#connections.flatMap(({ feeds }) => feeds.map(({ name }) => name));
    arrivals.follow(new Set(this.feeds));
  }

  async poll(which: 'due' | 'all', signal: AbortSignal): Promise<void> {
    const connections = this.#connections.filter(
      ({ nextPollAt }) => which === 'all' || nextPollAt <= performance.now(),
    );
    await Promise.all(connections.map((polled) => this.#poll(polled, signal)));
  }

  async #poll(polled: Polled, signal: AbortSignal): Promise<void> {
    const { poll_every, stable_for } = this.project.operations.watch;
    const listings = await listFeeds(polled.connection, polled.feeds, this.project.dir, signal);
    const now = performance.now();
    for (const { feed, files, error, lacksFolder } of listings) {
      // A run records that a folder has gone, or is back.
      const hasMoved = error === undefined && (this.#lacksFolder.get(feed) ?? lacksFolder) !== lacksFolder;
      this.hasChangedState ||= hasMoved;
      if (error === undefined) this.#lacksFolder.set(feed, lacksFolder);
      if (error === undefined) this.arrivals.observe(feed, files, now, stable_for);
      // A run must not wait for files that can no longer be seen.
      else this.arrivals.forgetUnstable(feed);
    }
    const hasUnstableFiles = this.arrivals
      .unstableFeeds()
      .some((feed) => polled.feeds.some(({ name }) => name === feed));
    const isLocal = polled.connection.source.localFolder !== undefined;
    const usual = poll_every ?? (isLocal ? LOCAL_POLL_MS : REMOTE_POLL_MS);

    const message = listings.find(({ error }) => error !== undefined)?.error;
    const wasLost = polled.failures >= LOST_AFTER_FAILURES;
    polled.failures = message === undefined ? 0 : polled.failures + 1;
    // A server may lock an account that keeps failing to sign in.
    const doublings = isLocal ? 0 : Math.max(0, polled.failures - LOST_AFTER_FAILURES);
    const waitMs = Math.min(usual * 2 ** doublings, Math.max(usual, LONGEST_POLL_MS));
    polled.nextPollAt = now + (hasUnstableFiles ? Math.min(waitMs, stable_for) : waitMs);
    if (wasLost === polled.failures >= LOST_AFTER_FAILURES) return;
    this.hasChangedState = true;
    const connection = polled.name;
    this.emit(
      message === undefined ? { type: 'back', connection } : { type: 'lost', connection, message: redact(message) },
    );
  }
}

interface Listing {
  readonly feed: string;
  readonly files: readonly ListedFile[];
  readonly error?: string;
  readonly lacksFolder?: boolean;
}

/** Lists the files that each feed would take, and fetches none. */
async function listFeeds(
  connection: SourceConnection,
  feeds: readonly Feed[],
  projectDir: string,
  signal: AbortSignal,
): Promise<Listing[]> {
  const opening = openWithoutRetries(connection, projectDir);
  const listings = await Promise.all(feeds.map((feed) => listFeed(opening, { feed, projectDir, signal })));
  await opening.then((source) => source.close()).catch(() => undefined);
  signal.throwIfAborted();
  return listings;
}

async function listFeed(
  opening: Promise<Source>,
  inbox: Pick<Inbox, 'feed' | 'projectDir' | 'signal'>,
): Promise<Listing> {
  const files: ListedFile[] = [];
  let lacksFolder = false;
  try {
    await (await opening).collect({
      ...inbox,
      isUnchanged: (listed) => files.push(listed) > 0,
      receive: async () => undefined,
      // Trouble with single files is the run's to report.
      fail: () => undefined,
      warn: () => undefined,
      lacksFolder(): void {
        lacksFolder = true;
      },
    });
    return { feed: inbox.feed.name, files, lacksFolder };
  } catch (error) {
    return { feed: inbox.feed.name, files: [], error: messageOf(error) };
  }
}
