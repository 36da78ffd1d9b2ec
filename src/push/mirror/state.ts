import type { RunContext } from '../../nodes/context.js';
import { forgetOutput, loadOutputStates, type OutputState } from '../../store/state/outputs.js';

const FIRST_WAIT_MS = 2000;
const LONGEST_WAIT_MS = 5 * 60_000;

/** A target that is down is tried less and less often, so that it does not hold up each micro-batch. */
export function nextPushAt({ pushedAt = 0, failures = 0, failedAt = 0 }: OutputState, everyMs: number): number {
  const [since, wait] =
    failures > 0 ? [failedAt, Math.min(FIRST_WAIT_MS * 2 ** (failures - 1), LONGEST_WAIT_MS)] : [pushedAt, everyMs];
  // A clock that was set back must not stop the pushes.
  return since > Date.now() ? 0 : since + wait;
}

export async function forgetRemovedOutputs({ store, compiled }: RunContext): Promise<void> {
  for (const name of (await loadOutputStates(store.stateDb)).keys()) {
    if (!compiled.outputs.some((output) => output.name === name)) await forgetOutput(store.stateDb, name);
  }
}
