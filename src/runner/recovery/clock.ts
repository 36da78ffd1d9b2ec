import { setTimeout as sleep } from 'node:timers/promises';
import type { Session } from '../../core/session.js';

/** A step as small as those that keep a clock right is waited out. */
const LONGEST_WAIT_MS = 5000;

/**
 * The engine orders nothing by the clock, but models do: rows stamped before the newest that an incremental model has
 * are never taken in. So a run does not start before the last one ended. Gives a warning if that is accepted.
 */
export async function awaitClock(stateDb: Session, isAccepted: boolean, signal?: AbortSignal): Promise<string[]> {
  const last = await stateDb.count(
    'select epoch_ms(arg_max(coalesce(finished_at, started_at), run_id)) from ledger.runs',
  );
  const behindMs = last - Date.now();
  if (behindMs <= LONGEST_WAIT_MS) {
    if (behindMs > 0) await sleep(behindMs, undefined, { signal });
    return [];
  }
  const fact = `the clock has gone back: it says ${new Date().toISOString()}, and the last run was at ${new Date(last).toISOString()}`;
  if (isAccepted)
    return [
      `${fact}. An incremental model that compares times of loading may miss rows. If its inputs still give all its rows, --full-refresh with --select of that model mends it`,
    ];
  throw new Error(
    `${fact}. Incremental models could miss rows, so nothing ran. Set the clock, or if it is right now, run: bluebill repair`,
  );
}
