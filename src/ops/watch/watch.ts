import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import type { OperationsSettings } from '../../project/operations-schema.js';
import { isStoreInUse } from '../../runner/incident.js';
import { logVersion } from '../../store/decisions/log.js';
import { type AlertReport, checkAlerts } from '../health/check-alerts.js';
import type { RunEnding } from '../health/run-rules.js';
import { type JobReport, runJob } from '../job.js';
import { maintain } from '../maintain/maintain.js';
import { Arrivals } from './arrivals.js';
import type { Trigger } from './events.js';
import { LOCAL_POLL_MS } from './poller.js';
import { ProjectFiles } from './project-files.js';
import { type Setup, setUp, type WatchOptions } from './setup.js';

const LONGEST_RETRY_MS = 3_600_000;
const LOOK_AT_STREAMS_MS = 20;
/** These may come every few seconds, which would wear out a file server or an API. */
const ASK_NO_SOURCE: readonly Trigger[] = ['stream', 'push', 'reconciliation'];

/**
 * Runs the whole job whenever there is cause, and micro-batches of streams, until the signal fires. In between it
 * holds no lock. It throws only a ConfigError, and only at the start.
 */
export async function watch(options: WatchOptions): Promise<void> {
  const { signal, onEvent } = options;
  const watcher = new Watcher(options);
  while (!signal.aborted) {
    await watcher.step().catch(async (error) => {
      if (signal.aborted) return;
      onEvent({ type: 'error', message: redact(messageOf(error)) });
      await watcher.pause();
    });
  }
  await watcher.close();
  onEvent({ type: 'stopped' });
}

/** One run happens at a time. Times are `performance.now()`. */
class Watcher {
  readonly #arrivals = new Arrivals();
  readonly #files: ProjectFiles;
  #setup: Setup;
  /** The files on disk do not load. Running the earlier ones could undo what someone meant to change. */
  #isProjectInvalid = false;
  /** A run that must follow, whatever else happens. */
  #pendingTrigger?: Trigger = 'start';
  #failures = 0;
  #retryAt = Infinity;
  #checkAt = 0;
  /** By the clock: when an output that was put off is due. */
  #pushAt = Infinity;
  /** The log of decisions, as it was when the last whole run began. */
  #decided = 0;
  #isWaitingForLock = false;
  #hasFailed = false;
  /** After a run that threw, micro-batches wait for the retry. */
  #isStalled = false;
  #polling?: Promise<void>;

  constructor(private readonly options: WatchOptions) {
    this.#files = new ProjectFiles(path.resolve(options.projectDir ?? '.'));
    this.#setup = setUp(options, this.#arrivals);
  }

  get #settings(): OperationsSettings['watch'] {
    return this.#setup.compiled.project.operations.watch;
  }

  async step(): Promise<void> {
    const files = this.#files.look(this.#settings.stable_for);
    if (files === 'changed') await this.#reload();
    const mayRun = files !== 'changing' && !this.#isProjectInvalid;
    if (mayRun && this.#settings.on_arrival) await this.#poll();
    if (mayRun) this.#setup.reconciliations.startIfDue();
    const trigger = mayRun ? this.#trigger() : undefined;
    if (trigger) await this.#run(trigger);
    // Not "else": a steady flow of files must not put maintenance off for ever.
    if (mayRun && this.#setup.maintenance.isDue) await this.#maintain();
    if (performance.now() >= this.#checkAt) await this.#checkAlerts();
    if (!trigger || this.#isWaitingForLock) await this.pause(mayRun && !this.#isWaitingForLock);
  }

  async pause(untilBatch = false): Promise<void> {
    const { signal } = this.options;
    const waitMs = Math.min(this.#settings.poll_every ?? LOCAL_POLL_MS, LOCAL_POLL_MS);
    const until = performance.now() + waitMs;
    const stepMs = untilBatch && this.#hasStreams ? Math.min(waitMs, LOOK_AT_STREAMS_MS) : waitMs;
    do await sleep(stepMs, undefined, { signal }).catch(() => undefined);
    while (stepMs < waitMs && !signal.aborted && performance.now() < until && !this.#isBatchDue);
  }

  async close(): Promise<void> {
    await this.#setup.batches.streams.close();
    await this.#setup.reconciliations.finished();
  }

  get #hasStreams(): boolean {
    return this.#setup.batches.streams.feeds.length > 0;
  }

  get #logVersion(): number {
    return logVersion(this.#setup.compiled.project.target.dataDir);
  }

  get #isBatchDue(): boolean {
    return !this.#isStalled && this.#setup.batches.isDue;
  }

  /** A slow server's listing must not hold up the streams. */
  async #poll(): Promise<void> {
    this.#polling ??= this.#setup.poller.poll('due', this.options.signal).finally(() => {
      this.#polling = undefined;
    });
    if (this.#hasStreams) this.#polling.catch(() => undefined);
    else await this.#polling;
  }

  #trigger(): Trigger | undefined {
    const { runs, poller, reconciliations } = this.#setup;
    if (this.#pendingTrigger) return this.#pendingTrigger;
    if (runs.isDue) return 'schedule';
    if (this.#settings.on_arrival && this.#arrivals.hasNews()) return 'arrival';
    if (this.#logVersion !== this.#decided) return 'decision';
    if (poller.hasChangedState) return 'connection';
    if (performance.now() >= this.#retryAt) return 'retry';
    if (reconciliations.hasResults) return 'reconciliation';
    if (Date.now() >= this.#pushAt) return 'push';
    return this.#isBatchDue ? 'stream' : undefined;
  }

  async #reload(): Promise<void> {
    try {
      await this.#polling;
      const setup = setUp(this.options, this.#arrivals);
      await this.close();
      this.#setup = setup;
      this.#isProjectInvalid = false;
      this.#pendingTrigger = 'project';
    } catch (error) {
      this.#isProjectInvalid = true;
      this.options.onEvent({
        type: 'error',
        message: `nothing runs until this is mended:\n${redact(messageOf(error))}`,
      });
      await this.#checkAlerts({ error });
    }
  }

  /** A run that was not started by a file gives those that it finds the time to prove stable. */
  async #awaitStableFiles(): Promise<void> {
    const { poller } = this.#setup;
    const { signal } = this.options;
    await this.#polling;
    await poller.poll(this.#isWaitingForLock ? 'due' : 'all', signal);
    const deadline = performance.now() + this.#settings.stable_for;
    while (this.#arrivals.unstableFeeds().length > 0 && performance.now() < deadline) {
      await this.pause();
      await poller.poll(performance.now() < deadline ? 'due' : 'all', signal);
      signal.throwIfAborted();
    }
  }

  /** A micro-batch builds only what follows from its streams. */
  async #run(trigger: Trigger): Promise<void> {
    const { compiled, batches, reconciliations } = this.#setup;
    const { select, exclude, signal, onEvent } = this.options;
    const isBatch = trigger === 'stream';
    const asksSources = !ASK_NO_SOURCE.includes(trigger);
    if (asksSources) await this.#takeArrivals(trigger);
    if (!isBatch) {
      this.#pendingTrigger = undefined;
      this.#decided = this.#logVersion;
      this.#pushAt = Infinity;
      reconciliations.hasResults = false;
    }
    const { only, hasChangedState } = batches.begin(!isBatch);
    const hadFailed = this.#hasFailed;
    try {
      const report = await runJob(compiled, {
        ...(isBatch ? { only } : { select }),
        exclude,
        isReady: (feed, listed) => this.#arrivals.isReady(feed, listed),
        streams: batches.streams,
        onlyStreams: !asksSources,
        signal,
        patient: true,
        checksAlertsAfter(ended): boolean {
          batches.end(ended);
          return !isBatch || hasChangedState || !ended.ok || hadFailed;
        },
        onAlerts: (alerts) => this.#reportAlerts(alerts),
      });
      this.#isWaitingForLock = false;
      this.#isStalled = false;
      this.#hasFailed = !report.ok;
      if (report.push_due_at) this.#pushAt = Math.min(this.#pushAt, Date.parse(report.push_due_at));
      // A failed test or a refused file would only fail again. An error may have been the network's, or the machine's.
      const hasError = report.results.some(({ status }) => status === 'error');
      const plansRetry = asksSources || (hasError && this.#retryAt === Infinity);
      const retry_at = plansRetry ? this.#planRetry(hasError) : undefined;
      if (!isBatch || isNews(report)) onEvent({ type: 'run', trigger, report, retry_at });
    } catch (error) {
      signal.throwIfAborted();
      batches.undo();
      this.#isStalled = !this.#isBlockedByLock(error);
      if (this.#isStalled)
        onEvent({ type: 'error', message: redact(messageOf(error)), retry_at: this.#planRetry(true) });
      else if (!isBatch) this.#pendingTrigger = trigger;
    }
    if (!isBatch) this.#checkAt = performance.now() + this.#settings.check_every;
  }

  async #takeArrivals(trigger: Trigger): Promise<void> {
    const { runs, poller } = this.#setup;
    if (trigger !== 'arrival') await this.#awaitStableFiles();
    this.#arrivals.take();
    poller.hasChangedState = false;
    runs.advance();
  }

  #planRetry(isNeeded: boolean): string | undefined {
    this.#failures = isNeeded ? this.#failures + 1 : 0;
    const { retry_after } = this.#settings;
    const waitMs = Math.min(retry_after * 2 ** (this.#failures - 1), Math.max(retry_after, LONGEST_RETRY_MS));
    this.#retryAt = isNeeded ? performance.now() + waitMs : Infinity;
    return isNeeded ? new Date(Date.now() + waitMs).toISOString() : undefined;
  }

  /** Someone else's run is no failure, and is mentioned once. */
  #isBlockedByLock(error: unknown): boolean {
    const isBusy = isStoreInUse(error);
    if (isBusy && !this.#isWaitingForLock) this.options.onEvent({ type: 'busy', message: messageOf(error) });
    this.#isWaitingForLock = isBusy;
    return isBusy;
  }

  async #maintain(): Promise<void> {
    const { compiled, maintenance } = this.#setup;
    try {
      const report = await maintain(compiled, { signal: this.options.signal });
      this.#isWaitingForLock = false;
      this.options.onEvent({ type: 'maintained', report });
    } catch (error) {
      if (!this.#isBlockedByLock(error)) throw error;
    } finally {
      if (!this.#isWaitingForLock) maintenance.advance();
    }
  }

  async #checkAlerts(ending?: RunEnding): Promise<void> {
    this.#reportAlerts(await checkAlerts(this.#setup.compiled, { ending, patient: true, signal: this.options.signal }));
    this.#checkAt = performance.now() + this.#settings.check_every;
  }

  #reportAlerts(alerts: AlertReport): void {
    if (alerts.changes.length + alerts.warnings.length > 0) this.options.onEvent({ type: 'alerts', ...alerts });
  }
}

/** A micro-batch that only noted how quiet streams stand is not worth a line. */
function isNews({ ok, results, alerts = [], warnings }: JobReport): boolean {
  return !ok || alerts.length + warnings.length > 0 || results.some((result) => result.files || result.warnings);
}
