import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { changedDeliveries, partName } from '../../nodes/decided.js';
import { insertRows, tuple } from '../../store/state/insert.js';
import { type Read, readsAfter } from '../../store/state/outcomes.js';
import type { StandardContext } from '../build/standard-steps.js';
import { render } from '../macros.js';

/** Finds what is dismissed among `loaded` and in the deliveries with new dismissals. Gives the function that records it. */
export async function prepareDismissals(
  node: StandardNode,
  loaded: readonly Read[],
  context: StandardContext,
): Promise<(stateDb: Session) => Promise<void>> {
  const { session, staleness, decided, rebuild } = context;
  const feed = node.feed.name;
  const now = staleness.decided(node);
  const changed = changedDeliveries('dismissals', rebuild ? {} : staleness.records.get(node.name)?.decided, now);
  const fresh = loaded.map(({ delivery }) => delivery.id).filter((id) => partName('dismissals', id) in now);
  const ids = [...new Set([...changed, ...fresh])];
  if (ids.length === 0) return async () => undefined;
  const rows = await decided.dismissedRows(await readsAfter(session, feed, Number.MAX_SAFE_INTEGER, ids));
  return async (stateDb) => {
    await stateDb.run(render(context, 'feed_standard_dismissed', { ids, dismissed: rows.map(tuple).join(', ') }));
    await stateDb.run(`delete from ledger.settled_refusals where feed = ${literal(feed)} and dismissed_by is not null`);
    await insertRows(
      stateDb,
      'ledger.settled_refusals (feed, delivery_id, dismissed_by)',
      Array.from(decided.dismissedFiles, (pair) => [feed, ...pair]),
    );
  };
}
