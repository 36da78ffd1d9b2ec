import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { forgetOutcomes, type Read, recordLoads, recordRetractions } from '../../store/state/outcomes.js';
import { hasEvents } from '../compile/change-events.js';
import { prepareDismissals } from '../decided/dismissals.js';
import { forgetLoads, reviseDeliveries, stageRevisedKeys } from '../decided/reload.js';
import { stageWithdrawn } from '../decided/withdrawn.js';
import { prepareSettlements } from './brought-again.js';
import type { LayerChange } from './layer.js';
import { resolveRejects } from './quarantine.js';
import { markSuperseded } from './ranks.js';
import { loadedIn, type StandardBatch } from './standard-batch.js';
import type { StandardContext } from './standard-steps.js';

/** What one build of standard has done, and not yet committed. */
export interface Loading {
  /** The retracted ones too. */
  readonly reads: readonly Read[];
  /** The deliveries that it had before, and has taken out or loaded again. */
  readonly reloaded: readonly number[];
  readonly batches: readonly StandardBatch[];
}

/** Works out all that the state database is to know of a build. Gives the function that writes it, in the commit. */
export async function prepareRecord(
  node: StandardNode,
  loading: Loading,
  context: StandardContext,
): Promise<LayerChange['record']> {
  const { reads, reloaded, batches } = loading;
  const { rebuild, earlier, decided, staleness } = context;
  const feed = node.feed.name;
  const outcomes = batches.flatMap((batch) => batch.outcomes);
  const written = batches.flatMap((batch) => batch.written ?? []);
  const revised = await stageRevisedKeys(node, reloaded, written, context);
  const withdrawn = await stageWithdrawn(node, reads, context);
  const recordDismissals = await prepareDismissals(node, reads, context);
  const recordSettlements = await prepareSettlements(node, outcomes, reloaded, context);
  const [consumed, upTo = 0] = [context.consumed(feed), staleness.available(node)[feed]];
  const retractions = [...decided.retracted].filter(([id]) => id <= upTo && (id > consumed || reloaded.includes(id)));
  const corrections = decided.correctionsOf(reads);

  return async (stateDb, step) => {
    if (rebuild) await forgetOutcomes(stateDb, feed, 'loads');
    const reopened =
      reloaded.length > 0 &&
      (await stateDb.count(`select count(*) from ledger.rejects where resolved_by in (${reloaded})`)) > 0;
    if (reloaded.length > 0) {
      await forgetFollowed(stateDb, node, context);
      await reviseDeliveries(stateDb, node, reloaded, step);
      await forgetLoads(stateDb, node, reloaded, context);
    }
    await recordLoads(stateDb, outcomes, earlier.formatsShown);
    await recordRetractions(stateDb, feed, retractions);
    await earlier.ranks.record(stateDb);
    await earlier.record(stateDb);
    for (const { quarantine } of batches)
      if (quarantine) await stateDb.run(`insert into ledger.rejects by name from ${quarantine}`);
    for (const rows of withdrawn) await stateDb.run(`insert into ledger.withdrawn by name from ${rows}`);
    if (corrections.columns.length > 0) {
      const loaded = `delivery_id not in (${[0, ...decided.retracted.keys()]})`;
      await stateDb.run(`insert into ledger.corrections by name from ${corrections.table} where ${loaded}`);
    }
    await markSuperseded(stateDb, node, reloaded.length > 0 ? 'any' : loadedIn(batches), context);
    if (reloaded.length > 0) await reviseDeliveries(stateDb, node, reloaded, step);
    if (revised)
      await stateDb.run(`insert into ledger.revised_keys select ${literal(feed)}, ${step}, key from ${revised}`);
    await recordDismissals(stateDb);
    await recordSettlements(stateDb);
    if (node.feed.contract.cdc.mode === 'latest') await closeRejects(stateDb, node, { ...loading, reopened }, context);
  };
}

/** Drops the revised keys that every table of the document has followed. */
async function forgetFollowed(stateDb: Session, node: StandardNode, context: StandardContext): Promise<void> {
  const { compiled, staleness } = context;
  const tables = compiled.graph.children(node.name).map((name) => compiled.graph.get(name));
  if (tables.some((table) => table.kind === 'silver' && staleness.lagsDecisions(table))) return;
  await stateDb.run(`delete from ledger.revised_keys where feed = ${literal(node.feed.name)}`);
}

async function closeRejects(
  stateDb: Session,
  node: StandardNode,
  { reloaded, batches, reopened }: Loading & { readonly reopened: boolean },
  context: StandardContext,
): Promise<void> {
  const { feed } = node;
  const loaded = loadedIn(batches);
  const consumed = reopened ? 0 : Math.min(context.consumed(feed.name), (reloaded[0] ?? Infinity) - 1);
  // A new reject may be outranked by a version that was loaded long ago.
  const mayBeOld =
    context.earlier.ranks.anyMoved(batches.flatMap(({ outcomes }) => outcomes.map(({ delivery }) => delivery.id))) ||
    (feed.contract.cdc.sequence_by.length > 0 && !hasEvents(feed));
  const first = mayBeOld && loaded.some(({ quarantined }) => quarantined > 0) ? 0 : consumed + 1;
  await resolveRejects(stateDb, node, { first, afterDelivery: consumed }, context);
}
