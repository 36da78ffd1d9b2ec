import type { PushItem } from '../compile/compiled.js';
import type { RunContext } from '../nodes/context.js';
import type { Journal } from '../nodes/journal.js';
import { guardsOf } from '../push/select.js';
import type { Push, PushRun } from '../push/sink.js';
import { awaitsRelease, planPushes, sendPushes, updatePushState } from '../push/stage.js';
import type { PushReport } from '../push/target.js';
import type { Release } from '../store/publisher.js';
import { buildNodes } from './build.js';
import { type Command, onlyPushes } from './commands.js';
import type { RunOptions } from './options.js';
import type { Stage } from './plan.js';

export interface PushEnding {
  readonly pushes?: readonly PushReport[];
  /** Under watch, when an output that was put off is due. */
  readonly push_due_at?: string;
  readonly notDue: readonly PushItem[];
}

interface PushSetting {
  readonly id: number;
  readonly context: RunContext;
  readonly journal: Journal;
  readonly options: RunOptions;
  readonly release: Release;
  publish(): Promise<void>;
}

export async function runPushStage(
  stage: Extract<Stage, { kind: 'push' }>,
  { id, context, journal, options, release, publish }: PushSetting,
): Promise<PushEnding> {
  const { command = 'all' } = options;
  const items = stage.pushes.flatMap((push) => push.items);
  // Only `retry` names a document's push itself, and it does so to have the refused records tried again.
  const retryFailed = items.some((item) => 'document' in item && options.only?.includes(item.name));
  const run: PushRun = {
    id,
    context,
    journal,
    options: { retryFailed, ...options.push },
    isDryRun: command === 'push --dry-run' || (context.compiled.project.target.isThrowaway ?? false),
    isWatched: options.patient ?? false,
    reasons: new Map(),
  };
  const plans = await planPushes(withoutBarred(stage.pushes, run, command), run);
  const due = plans.flatMap((plan) => plan.due);
  if (!onlyPushes(command) && plans.some((plan) => awaitsRelease(plan, release, run))) await publish();
  await runGuards(due, run);
  const { reports, dueAt } = await sendPushes(plans, run);
  if (!run.isDryRun) await updatePushState(run);
  return {
    pushes: reports.length > 0 ? reports : undefined,
    push_due_at: dueAt,
    notDue: items.filter((item) => !due.includes(item)),
  };
}

/** Gives each push that a clone must not make its result. A dry run of a document makes no request, so it goes ahead. */
function withoutBarred(pushes: readonly Push[], run: PushRun, command: Command): Push[] {
  const { barred, compiled } = run.context;
  function isAllowed(item: PushItem): boolean {
    const reason = barred?.get(item.name);
    if (reason === undefined || (run.isDryRun && 'document' in item)) return true;
    const message = `not pushed: ${reason}`;
    const status = compiled.project.target.isThrowaway ? 'no-op' : command === 'push' ? 'error' : 'warn';
    run.journal.start(item.name, 'push')({ status, message });
    run.reasons.set(item.name, { code: 'CLONE', message });
    return false;
  }
  return pushes
    .map((push) => ({ ...push, items: push.items.filter(isAllowed) }))
    .filter(({ items }) => items.length > 0);
}

/** Runs the tests of what is about to be pushed, unless this run has. */
async function runGuards(items: readonly PushItem[], { context, journal }: PushRun): Promise<void> {
  const tested = new Set(journal.results.map(({ name }) => name));
  const untested = guardsOf(items, context.compiled.graph).filter(({ name }) => !tested.has(name));
  if (untested.length > 0) await buildNodes(untested, context, journal, { trustPasses: true });
}
