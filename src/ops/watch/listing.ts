import { messageOf } from '../../core/diagnostics.js';
import type { Inbox, ListedFile, Source, SourceConnection } from '../../feeds/ingest/source.js';
import { openWithoutRetries } from '../../feeds/ingest/source.js';
import type { Feed } from '../../project/feeds.js';

export interface Listing {
  readonly feed: string;
  readonly files: readonly ListedFile[];
  readonly error?: string;
  readonly lacksFolder?: boolean;
}

/** Lists the files that each feed would take, and fetches none. */
export async function listFeeds(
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
