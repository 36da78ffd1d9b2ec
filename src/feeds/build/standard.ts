import type { StandardNode } from '../../compile/nodes.js';
import { sum } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import type { Outcome } from '../../nodes/results.js';
import { forgetOutcomes, isRefused, readsAfter, recordLoads } from '../../store/state/outcomes.js';
import { hasEvents } from '../compile/change-events.js';
import { AppendedFiles } from './appended-files.js';
import { assumedPointWarnings } from './decide-spelling.js';
import { EarlierDeliveries } from './earlier-deliveries.js';
import { commitLayer, type LayerContext, newRefusals } from './layer.js';
import { resolveRejects, shorterVersionWarnings } from './quarantine.js';
import { lateWarnings, Ranks, resentWarnings } from './ranks.js';
import { completesLoaded, loadDeliveries, loadedIn } from './standard-load.js';
import { markSuperseded } from './superseded.js';

export async function buildStandard(node: StandardNode, context: LayerContext): Promise<Outcome> {
  const { session, store, rebuild, staleness } = context;
  const feed = node.feed.name;
  const consumed = context.consumed(feed);
  const seen = staleness.records.get(node.name)?.consumed?.[feed] ?? 0;
  if (await completesLoaded(session, feed, consumed)) return startOver(node, context);
  const ranks = await Ranks.load(node, context);
  const reads = await readsAfter(session, feed, consumed);
  const appended =
    node.feed.contract.cdc.mode === 'append' ? await AppendedFiles.load(node, reads, context) : undefined;
  if (appended?.anyPrecedesItsCopy(reads, ranks)) return startOver(node, context);
  const earlier = await EarlierDeliveries.load(node, ranks, context);
  const batches = await loadDeliveries(node, reads, appended, { ...context, earlier });

  const outcomes = batches.flatMap((batch) => batch.outcomes);
  const ids = outcomes.map(({ delivery }) => delivery.id);
  if (!rebuild && (await earlier.changeWhatIsLoaded(session, ids))) return startOver(node, context);
  const refused = await newRefusals(feed, outcomes.filter(isRefused), context);
  const rows = sum(batches.map(({ written }) => written?.rows ?? 0));
  await commitLayer(node, context, {
    columns: node.columns,
    rowsAdded: rows,
    async record(stateDb) {
      if (rebuild) await forgetOutcomes(stateDb, feed, 'loads');
      await recordLoads(stateDb, outcomes, earlier.formatsShown);
      await ranks.record(stateDb);
      await earlier.record(stateDb);
      for (const { quarantine } of batches)
        if (quarantine) await stateDb.run(`insert into ledger.rejects by name from ${quarantine}`);
      await markSuperseded(stateDb, node, loadedIn(batches));
      if (node.feed.contract.cdc.mode !== 'latest') return;
      // A new reject may be outranked by a version that was loaded long ago.
      const mayBeOld = ranks.anyMoved(ids) || (node.feed.contract.cdc.sequence_by.length > 0 && !hasEvents(node.feed));
      const first = mayBeOld && loadedIn(batches).some(({ quarantined }) => quarantined > 0) ? 0 : consumed + 1;
      const good = await store.tables.rowsOfDeliveries(stateDb, node.name, first, Number.MAX_SAFE_INTEGER);
      if (good) await resolveRejects(stateDb, node, good, consumed);
    },
  });

  const leftOut = sum(batches.map((batch) => batch.leftOut ?? 0));
  const setAside = sum(batches.map((batch) => batch.setAside ?? 0));
  const quarantined = sum(loadedIn(batches).map((outcome) => outcome.quarantined)) - leftOut - setAside;
  const arrived = loadedIn(batches).filter(({ delivery }) => delivery.id > seen);
  const warnings = [
    ...(quarantined > 0 ? [`${plural(quarantined, 'row')} quarantined; ops.quarantine says why`] : []),
    ...batches.flatMap((batch) => batch.warnings ?? []),
    ...arrived
      .filter(({ delivery }) => delivery.completes)
      .map(
        ({ delivery }) => `${delivery.file} was first read while it was half written. The whole file takes its place`,
      ),
    ...(await assumedPointWarnings(node, ids, { ...context, earlier })),
    ...(await shorterVersionWarnings(node, seen, context)),
    ...(await lateWarnings(node.feed, arrived, ranks, context)),
    ...(await resentWarnings(node.feed, arrived, context)),
  ];
  const message = [
    plural(rows, 'row'),
    ...(leftOut > 0 ? [`${leftOut} left out by transform.sql`] : []),
    ...(setAside > 0 ? [`${plural(setAside, 'total or note', 'totals or notes')} set aside`] : []),
  ].join(', and ');
  return { status: 'success', rows, message, refused, warnings };
}

/** A new delivery changes how loaded ones are read. What is refused now is then no slip in the contract. */
function startOver(node: StandardNode, context: LayerContext): Promise<Outcome> {
  context.writer.abandon();
  context.writer.startOver();
  return buildStandard(node, { ...context, rebuild: true, fullRefresh: true, consumed: () => 0 });
}
