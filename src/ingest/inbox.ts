import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../project/diagnostics.js';
import type { Feed } from '../project/feeds.js';
import { whileSyncing } from '../warehouse/durable.js';
import type { FeedMemory, Sighting } from '../warehouse/state/deliveries.js';
import { contentOf, type FetchedOrNoted } from './in-place.js';
import type { Inbox, Offer } from './sources/source.js';

/** Content that waits in the staging folder for its place in the order of deliveries. */
export interface Arrival {
  readonly feed: Feed;
  readonly offer: Offer;
  readonly stagedPath: string;
  readonly bytes: number;
  readonly sha256: string;
  readonly cursor?: string;
  /** What is staged is a note of where the content lies. */
  readonly isNote?: boolean;
  /** How many a stream put in it. */
  readonly events?: number;
}

/** What came of asking one feed's source. */
export interface Haul {
  readonly feed: Feed;
  readonly arrivals: readonly Arrival[];
  readonly sightings: readonly Sighting[];
  readonly failures: readonly string[];
  readonly warnings: readonly string[];
  /** Says that the folder of a feed that has delivered is gone. */
  readonly vanished?: string;
}

/** Says whether something that a source offers may be taken now. What may not is left for a later run. */
export type Readiness = (feed: string, offer: Offer) => boolean;

export interface InboxOptions {
  readonly feed: Feed;
  readonly projectDir: string;
  /** An empty folder of its own. */
  readonly stagingDir: string;
  readonly memory?: FeedMemory;
  readonly isReady?: Readiness;
  readonly signal?: AbortSignal;
}

export class FeedInbox implements Inbox, Haul {
  readonly feed: Feed;
  readonly projectDir: string;
  readonly signal?: AbortSignal;
  readonly cursor?: string;
  readonly isSettled: boolean;
  readonly arrivals: Arrival[] = [];
  readonly sightings: Sighting[] = [];
  readonly failures: string[] = [];
  readonly warnings: string[] = [];
  readonly #stagingDir: string;
  readonly #known: FeedMemory['files'];
  readonly #isReady?: Readiness;
  readonly #hasDelivered: boolean;
  #staged = 0;
  vanished?: string;

  constructor({ feed, projectDir, stagingDir, memory, isReady, signal }: InboxOptions) {
    this.feed = feed;
    this.projectDir = projectDir;
    this.signal = signal;
    this.cursor = memory?.cursor;
    this.isSettled = isReady !== undefined;
    this.#hasDelivered = memory !== undefined;
    this.#stagingDir = stagingDir;
    this.#isReady = isReady;
    this.#known = memory?.files ?? new Map();
  }

  isUnchanged(offer: Offer): boolean {
    const { name, signature } = offer;
    if (this.#isReady?.(this.feed.name, offer) === false) return true;
    return signature !== undefined && this.#known.get(name)?.signature === signature;
  }

  async receive(offer: Offer, fetch: (path: string) => Promise<FetchedOrNoted | undefined>): Promise<void> {
    const { name, signature } = offer;
    const stagedPath = path.join(this.#stagingDir, String(++this.#staged));
    let isKept = false;
    try {
      const { cursor, discard, noted } = (await fetch(stagedPath)) ?? {};
      if (discard) return;
      const { bytes, sha256 } = noted ?? (await whileSyncing(stagedPath, (file) => contentOf(file, this.signal)));
      isKept = this.#known.get(name)?.sha256 !== sha256;
      if (isKept)
        this.arrivals.push({ feed: this.feed, offer, stagedPath, bytes, sha256, cursor, isNote: noted !== undefined });
      if (signature !== undefined) this.sightings.push({ feed: this.feed.name, file: name, signature });
      this.#known.set(name, { sha256, signature: signature ?? null });
    } finally {
      if (!isKept) fs.rmSync(stagedPath, { force: true });
    }
  }

  /** Leaves what has come for the next run. */
  leaveAll(): void {
    for (const { stagedPath } of this.arrivals.splice(0)) fs.rmSync(stagedPath, { force: true });
    this.sightings.length = 0;
  }

  fail(name: string, error: unknown): void {
    this.failures.push(`${name}: ${messageOf(error)}`);
  }

  lacksFolder(message: string): void {
    if (!this.#hasDelivered) this.warn(message);
    else
      this.vanished = `${message}. It had files before: put it back, or change document.path or enabled in ${this.feed.inSource().file}`;
  }

  warn(message: string): void {
    this.warnings.push(message);
  }
}
