import { openSource } from '../../connectors/index.js';
import { messageOf } from '../../core/diagnostics.js';
import type { Inbox, Offer, Source } from '../../feeds/ingest/source.js';
import type { SourceConnection } from '../../project/connections/index.js';
import type { Feed } from '../../project/feeds.js';

const FILE_STORES: ReadonlySet<string> = new Set(['folder', 'sftp', 'azure_blob', 's3']);

export interface Listing {
  readonly feed: string;
  readonly files: readonly Offer[];
  readonly error?: string;
  readonly lacksFolder?: boolean;
}

/** An API or a database can only be asked by extracting from it, so those run on the schedule. */
export function holdsFiles({ type }: SourceConnection): boolean {
  return FILE_STORES.has(type);
}

/** Lists the files that each feed would take, and fetches none. */
export async function listFeeds(
  connection: SourceConnection,
  feeds: readonly Feed[],
  projectDir: string,
  signal: AbortSignal,
): Promise<Listing[]> {
  // The next look is the retry.
  const opening = openSource('retries' in connection ? { ...connection, retries: 0 } : connection, projectDir);
  const listings = await Promise.all(feeds.map((feed) => listFeed(opening, { feed, projectDir, signal })));
  await opening.then((source) => source.close()).catch(() => undefined);
  signal.throwIfAborted();
  return listings;
}

async function listFeed(
  opening: Promise<Source>,
  inbox: Pick<Inbox, 'feed' | 'projectDir' | 'signal'>,
): Promise<Listing> {
  const files: Offer[] = [];
  let lacksFolder = false;
  try {
    await (await opening).collect({
      ...inbox,
      isUnchanged: (offer) => files.push(offer) > 0,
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
