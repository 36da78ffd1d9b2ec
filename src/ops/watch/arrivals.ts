import type { ListedFile } from '../../feeds/ingest/source.js';

interface TrackedFile {
  readonly signature?: string;
  readonly since: number;
  isStable: boolean;
  isTaken: boolean;
}

/** Follows the files that each feed's source lists, and knows which have held still. It holds only the last listing. */
export class Arrivals {
  readonly #feeds = new Map<string, Map<string, TrackedFile>>();

  /**
   * A file is stable once two listings, `stableForMs` apart, agree on it. Its own time is no guide: copying tools set
   * it as they please, and a server's clock may be wrong.
   */
  observe(feed: string, listing: readonly ListedFile[], at: number, stableForMs: number): void {
    const before = this.#feeds.get(feed);
    const files = listing.map(({ name, signature }): [string, TrackedFile] => {
      const known = before?.get(name);
      const file =
        known && known.signature === signature ? known : { signature, since: at, isStable: false, isTaken: false };
      file.isStable ||= at - file.since >= stableForMs;
      return [name, file];
    });
    this.#feeds.set(feed, new Map(files));
  }

  forgetUnstable(feed: string): void {
    const files = this.#feeds.get(feed);
    for (const [name, { isStable }] of files ?? []) if (!isStable) files?.delete(name);
  }

  follow(feeds: ReadonlySet<string>): void {
    for (const feed of this.#feeds.keys()) if (!feeds.has(feed)) this.#feeds.delete(feed);
    for (const feed of feeds) if (!this.#feeds.has(feed)) this.#feeds.set(feed, new Map());
  }

  /** Whether a run may take a file. One that came or changed since the last listing has proved nothing yet. */
  isReady(feed: string, { name, signature }: ListedFile): boolean {
    const files = this.#feeds.get(feed);
    const file = files?.get(name);
    return !files || (file?.isStable === true && file.signature === signature);
  }

  /** The feeds with a file that may still be growing. */
  unstableFeeds(): string[] {
    return [...this.#feeds]
      .filter(([, files]) => [...files.values()].some(({ isStable }) => !isStable))
      .map(([feed]) => feed);
  }

  /** Whether a run would find something new. */
  hasNews(): boolean {
    return this.#ready().length > 0;
  }

  /** Notes that a run is about to take what is ready. */
  take(): void {
    for (const file of this.#ready()) file.isTaken = true;
  }

  #ready(): TrackedFile[] {
    return [...this.#feeds.values()].flatMap((files) =>
      [...files.values()].filter(({ isStable, isTaken }) => isStable && !isTaken),
    );
  }
}
