import type { CompiledOutput } from '../../compile/compiled.js';
import type { RunContext } from '../../nodes/context.js';
import type { Release } from '../../store/publisher.js';
import { forgetOutput, loadOutputStates, type OutputState } from '../../store/state/outputs.js';
import { fingerprintOf } from './gate.js';
import { type ChosenOutput, sourcesOf } from './select.js';
import type { PushRun } from './stage.js';

export interface PlannedOutput extends ChosenOutput {
  readonly state: OutputState;
  /** Under watch, the time before which it is left alone. */
  readonly notBefore?: number;
}

const FIRST_WAIT_MS = 2000;
const LONGEST_WAIT_MS = 5 * 60_000;

export async function planOutputs(chosen: readonly ChosenOutput[], run: PushRun): Promise<PlannedOutput[]> {
  const { store, compiled } = run.context;
  const states = await loadOutputStates(store.stateDb);
  for (const name of run.isDryRun ? [] : states.keys()) {
    if (!compiled.outputs.some((output) => output.name === name)) await forgetOutput(store.stateDb, name);
  }
  return chosen.map((one) => {
    const state = states.get(one.output.name) ?? {};
    const dueAt = nextPushAt(state, one.output.everyMs);
    return { ...one, state, notBefore: run.isWatched && dueAt > Date.now() ? dueAt : undefined };
  });
}

/** A target that is down is tried less and less often, so that it does not hold up each micro-batch. */
export function nextPushAt({ pushedAt = 0, failures = 0, failedAt = 0 }: OutputState, everyMs: number): number {
  const [since, wait] =
    failures > 0 ? [failedAt, Math.min(FIRST_WAIT_MS * 2 ** (failures - 1), LONGEST_WAIT_MS)] : [pushedAt, everyMs];
  // A clock that was set back must not stop the pushes.
  return since > Date.now() ? 0 : since + wait;
}

/** Whether an output that is due reads anything in the release. */
export function awaitsRelease(plans: readonly PlannedOutput[], { nodes }: Release, { context }: PushRun): boolean {
  return plans.some(({ output, notBefore }) => {
    if (notBefore !== undefined) return false;
    const sources = sourcesOf({ inputs: [output.model] }, context.compiled.graph);
    return nodes.some(({ name }) => sources.has(name));
  });
}

export function outputFingerprint({ model, connection, place }: CompiledOutput, context: RunContext): string {
  return fingerprintOf({ checksum: `${connection}/${place}`, inputs: [model] }, context);
}
