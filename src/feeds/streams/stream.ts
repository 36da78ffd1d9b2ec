import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/diagnostics.js';
import { backOff, isTransient } from '../../core/retry.js';
import { redact } from '../../core/secrets.js';
import type { Feed } from '../../project/feeds.js';
import type { NetworkSettings } from '../../project/network-schema.js';
import { type Cursors, Intake } from './intake.js';
import type { Condition, EventSink, Reader } from './reader.js';
import { newSpoolFolder } from './spool-folder.js';

/** Reading pauses while this much waits to be landed. A single transaction or snapshot may be larger. */
const MOST_WAITING_BYTES = 128 * 2 ** 20;

export interface StreamPlan {
  /** The name and settings of the connection. */
  readonly name: string;
  readonly connection: NetworkSettings & { readonly type: string };
  readonly feeds: readonly Feed[];
  reader(): Promise<Reader>;
}

export interface StreamSettings {
  /** It reads on between runs, and a run takes what has come. Otherwise a run drains it and it ends. */
  readonly staysOpen: boolean;
  readonly mostWaitingBytes?: number;
}

/** Keeps a reader going from the stored cursors until it is stopped. If it stays open, no fault ends it. */
export class Stream {
  readonly intake: Intake;
  condition: Condition = {};
  /** Why it is down: a fault that will not pass, or one that has used up its retries. */
  fault?: string;
  /** The error that it is retrying after. */
  lastError?: string;
  hasCaughtUp = false;
  /** When the events that are waiting began to gather. */
  gatheringSince: number = Date.now();
  readonly warnings: { readonly feed: Feed; readonly message: string }[] = [];
  readonly #stopping = new AbortController();
  readonly #cuts = new EventEmitter().setMaxListeners(0);
  readonly #running: Promise<void>;
  #failures = 0;

  constructor(
    readonly plan: StreamPlan,
    cursors: Cursors,
    dataDir: string,
    private readonly settings: StreamSettings,
  ) {
    this.intake = new Intake(plan.connection.type, plan.feeds, cursors, newSpoolFolder(dataDir));
    this.#running = this.#run();
  }

  get isFull(): boolean {
    return this.intake.bytes >= (this.settings.mostWaitingBytes ?? MOST_WAITING_BYTES);
  }

  cut(): ReturnType<Intake['cut']> {
    const cuts = this.intake.cut();
    this.gatheringSince = Date.now();
    this.#cuts.emit('cut');
    return cuts;
  }

  /** Acknowledges what is stored, disconnects, and drops the rest. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    await this.#running;
    this.intake.discard();
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopping;
    const { retries, retry_delay } = this.plan.connection;
    let reader: Reader | undefined;
    while (!signal.aborted) {
      try {
        reader ??= await this.plan.reader();
        await reader.read(this.#sink()).finally(() => this.intake.rollBack());
      } catch (error) {
        if (signal.aborted) return;
        const tries = ++this.#failures;
        this.lastError = redact(messageOf(error));
        if (!isTransient(error) || tries > retries) this.fault = this.lastError;
        // The run is about to end, and would cut another try short, with its replication slot left on the server.
        if (this.fault !== undefined && !this.settings.staysOpen) return;
        await sleep(backOff(Math.max(retry_delay, 10), tries), undefined, { signal }).catch(() => undefined);
      }
    }
  }

  #sink(): EventSink<unknown> {
    const { intake } = this;
    const { signal } = this.#stopping;
    const isFull = (): boolean => this.isFull;
    // Only progress counts as recovery: a stream may connect, and then fail on the same message again.
    const recovered = (): void => {
      this.#failures = 0;
      this.fault = undefined;
      this.lastError = undefined;
    };
    this.condition = {};
    return {
      signal,
      condition: this.condition,
      spool: (feed) => intake.spool(feed),
      start: (feed) => intake.start(feed),
      stored: (feed) => intake.stored(feed),
      mark: (positionOf) => {
        const before = this.lastError === undefined ? Infinity : intake.events;
        intake.mark(positionOf);
        if (before < Infinity && intake.events > before) recovered();
      },
      caughtUp: () => {
        this.hasCaughtUp = true;
        recovered();
      },
      get isFull() {
        return isFull();
      },
      room: async () => {
        while (this.isFull && !signal.aborted) await once(this.#cuts, 'cut', { signal }).catch(() => undefined);
      },
      warn: (feed, message) => {
        if (!this.warnings.some((known) => known.feed === feed && known.message === message))
          this.warnings.push({ feed, message });
      },
    };
  }
}
