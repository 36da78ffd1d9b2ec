import type { CompiledProject } from '../../compile/compiled.js';
import { reconcileAll } from '../reconcile/reconcile.js';
import type { Emit } from './events.js';
import { Schedule } from './schedule.js';

/** Reconciles on schedule, beside the runs: it takes no lock, and a slow source must not hold up the streams. */
export class ReconciliationScheduler {
  /** Results and failures wait for a run to record them, and to raise their alerts. */
  hasResults = false;
  readonly #schedule: Schedule;
  #work?: Promise<void>;

  constructor(
    private readonly compiled: CompiledProject,
    private readonly emit: Emit,
    private readonly signal: AbortSignal,
  ) {
    const { reconcile, timezone } = compiled.project.operations;
    this.#schedule = new Schedule(reconcile.schedule, timezone);
  }

  startIfDue(): void {
    if (this.#work || !this.#schedule.isDue) return;
    // It throws only when the watch is stopped.
    this.#work = this.#reconcile().catch(() => undefined);
  }

  async finished(): Promise<void> {
    await this.#work;
  }

  async #reconcile(): Promise<void> {
    const outcomes = await reconcileAll(this.compiled, { signal: this.signal });
    for (const { name, date, status, message } of outcomes) {
      if (status === 'error')
        this.emit({ type: 'error', message: `${name} of ${date} was not reconciled: ${message}` });
      this.hasResults = true;
    }
    this.#schedule.advance();
    this.#work = undefined;
  }
}
