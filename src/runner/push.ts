import type { RunContext } from '../nodes/context.js';
import type { Journal } from '../nodes/journal.js';
import { awaitsRelease, type PlannedOutput, planOutputs } from '../push/run/output-plan.js';
import { outputStage } from '../push/run/output-stage.js';
import { type PushReport, planPushes, pushStage } from '../push/run/stage.js';
import { recordUnsent } from '../push/run/unsent.js';
import type { Release } from '../store/publisher.js';
import { onlyPushes } from './commands.js';
import type { RunOptions } from './options.js';
import type { Stage } from './plan.js';

export interface PushEnding {
  readonly pushes?: readonly PushReport[];
  /** Under watch, when an output that was put off is due. */
  readonly push_due_at?: string;
  readonly outputs: readonly PlannedOutput[];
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
  const documents = stage.pushes.flatMap((push) => push.documents);
  const pushRun = {
    id,
    context,
    journal,
    // Only `retry` names a document's push itself, and it does so to have the refused records tried again.
    options: { retryFailed: documents.some(({ name }) => options.only?.includes(name)), ...options.push },
    isDryRun: command === 'push --dry-run',
    isWatched: options.patient ?? false,
    reasons: new Map(),
  };
  const pushPlans = await planPushes(stage.pushes, pushRun);
  const outputPlans = await planOutputs(stage.outputs, pushRun);
  // With nothing to push, publishing once at the end is enough.
  const isDue = pushPlans.some(({ due }) => due.length > 0) || awaitsRelease(outputPlans, release, pushRun);
  if (isDue && !onlyPushes(command)) await publish();
  // NetSuite may take minutes, so it comes last.
  const outputs = await outputStage(outputPlans, pushRun);
  const pushes = [...outputs.reports, ...(await pushStage(pushPlans, pushRun))];
  if (!pushRun.isDryRun) await recordUnsent(pushRun);
  return { pushes: pushes.length > 0 ? pushes : undefined, push_due_at: outputs.dueAt, outputs: outputPlans };
}
