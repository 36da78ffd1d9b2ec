import fs from 'node:fs';
import path from 'node:path';
import { withTempDir } from '../../core/temp-dir.js';
import type { Feed } from '../../project/feeds.js';
import type { FeedMemory } from '../../store/state/deliveries.js';
import { FeedInbox, type IngestResult, type Readiness } from './inbox.js';
import { collectAll } from './ingest.js';
import type { Source } from './source.js';

export interface Waiting extends Pick<IngestResult, 'feed' | 'failures' | 'vanished'> {
  /** The names of the files that are new, have new content, or are being written. */
  readonly files: readonly string[];
}

/**
 * What a run would take from a source that `listsFiles`. Nothing lands. Only a known file with a new signature is
 * fetched, to compare its content.
 */
export async function findWaiting(
  open: () => Promise<Source>,
  memories: ReadonlyMap<Feed, FeedMemory | undefined>,
  projectDir: string,
  signal?: AbortSignal,
): Promise<Waiting[]> {
  return withTempDir(async (scratch) => {
    const looks = Array.from(memories, ([feed, memory]) => {
      const unknown: string[] = [];
      const isReady: Readiness = (_feed, { name }) => {
        const isKnown = memory?.files.has(name) ?? false;
        if (!isKnown) unknown.push(name);
        return isKnown;
      };
      const stagingDir = fs.mkdtempSync(path.join(scratch, 'feed-'));
      return { unknown, inbox: new FeedInbox({ feed, projectDir, stagingDir, memory, isReady, signal }) };
    });
    await collectAll(
      open(),
      looks.map(({ inbox }) => inbox),
    );
    signal?.throwIfAborted();
    return looks.map(({ unknown, inbox: { feed, failures, vanished, arrivals, discarded } }) => {
      const files = [...unknown, ...discarded, ...arrivals.map(({ listed }) => listed.name)];
      return { feed, failures, vanished, files: files.sort() };
    });
  });
}
