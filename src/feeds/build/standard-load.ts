import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { isRefused, type Loaded, type Read, type Refused } from '../../store/state/outcomes.js';
import type { AppendedFiles } from './appended-files.js';
import type { StandardBatch } from './standard-account.js';
import { loadBatch } from './standard-batch.js';
import type { StandardContext } from './standard-steps.js';

const DELIVERIES_AT_ONCE = 500;

export function loadedIn(batches: readonly StandardBatch[]): Loaded[] {
  return batches.flatMap(({ outcomes }) => outcomes).filter((outcome): outcome is Loaded => !isRefused(outcome));
}

/** Whether the whole of a file has come whose half-written beginning standard has loaded. */
export async function completesLoaded(session: Session, feed: string, consumed: number): Promise<boolean> {
  if (consumed === 0) return false;
  const count = await session.count(`
    select count(*) from ledger.deliveries
    where feed = ${literal(feed)} and id > ${consumed} and completes in (select delivery_id from ledger.loads)`);
  return count > 0;
}

/** Loads the new deliveries in rank order. Neighbours with the same columns share a statement. */
export async function loadDeliveries(
  node: StandardNode,
  unranked: readonly Read[],
  appended: AppendedFiles | undefined,
  context: StandardContext,
): Promise<StandardBatch[]> {
  const { ranks } = context.earlier;
  const { contract } = node.feed;
  const reads = unranked.toSorted((a, b) => ranks.of(a.delivery.id) - ranks.of(b.delivery.id));
  const batches: StandardBatch[] = [];
  let waiting: Read[] = [];

  async function load(some: readonly Read[]): Promise<void> {
    const done = await loadBatch(node, some, context);
    batches.push(...done);
    appended?.add(loadedIn(done));
  }
  async function flush(): Promise<void> {
    await load(waiting);
    waiting = [];
  }

  for (const read of reads) {
    if (read.completedBy) {
      batches.push({ outcomes: [{ ...read, loaded: 0, quarantined: 0, repeated: read.rows, spelling: {} }] });
      continue;
    }
    let judged: Read | Refused = { ...read, replaces: contract.cdc.mode === 'latest_file' };
    if (appended?.resemblesEarlier(read)) {
      await flush();
      const { warning, ...outcome } = await appended.judge(read);
      if (warning) batches.push({ outcomes: [], warnings: [warning] });
      judged = outcome;
    }
    if (isRefused(judged)) batches.push({ outcomes: [judged] });
    else if (judged.rows === 0 || judged.repeated || node.looksAcrossRows) await load([judged]);
    else {
      if (waiting.length === DELIVERIES_AT_ONCE || String(waiting[0]?.columns) !== String(judged.columns))
        await flush();
      waiting.push(judged);
    }
  }
  await flush();
  return batches;
}
