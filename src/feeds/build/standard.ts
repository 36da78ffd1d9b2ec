import type { StandardNode } from '../../compile/nodes.js';
import { sum } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { SETTLE_REJECTS } from '../../nodes/advice.js';
import type { Outcome } from '../../nodes/results.js';
import { isRefused, type Read, type Refused, readsAfter } from '../../store/state/outcomes.js';
import { FeedDecisions } from '../decided/feed-decisions.js';
import { deliveriesToReload, removeDeliveries } from '../decided/reload.js';
import { AppendedFiles } from './appended-files.js';
import { EarlierDeliveries } from './earlier-deliveries.js';
import { commitLayer, type LayerContext, newRefusals } from './layer.js';
import { Ranks } from './ranks.js';
import { loadBatch, loadedIn, type StandardBatch } from './standard-batch.js';
import { prepareRecord } from './standard-record.js';
import type { StandardContext } from './standard-steps.js';
import { deliveryWarnings } from './warnings.js';

const DELIVERIES_AT_ONCE = 500;

export async function buildStandard(node: StandardNode, context: LayerContext): Promise<Outcome> {
  const { session, rebuild, staleness } = context;
  const feed = node.feed.name;
  const consumed = context.consumed(feed);
  const seen = staleness.records.get(node.name)?.consumed?.[feed] ?? 0;
  if (await completesLoaded(session, feed, consumed)) return startOver(node, context);
  const ranks = await Ranks.load(node, context);
  const decided = new FeedDecisions(node, context);
  const reloaded = await deliveriesToReload(node, { ranks, decided }, context);
  const all = await readsAfter(session, feed, consumed, reloaded);
  const reads = all.filter(({ delivery }) => !decided.retracted.has(delivery.id));
  const appended =
    node.feed.contract.cdc.mode === 'append' ? await AppendedFiles.load(node, reads, reloaded, context) : undefined;
  if (appended?.anyPrecedesItsCopy(reads, ranks)) return startOver(node, context);
  await decided.locateCorrections(all);
  const own = { ...context, decided, earlier: await EarlierDeliveries.load(node, ranks, reloaded, context) };
  const removed = await removeDeliveries(reloaded, context);
  const batches = await loadDeliveries(node, reads, appended, own);

  const outcomes = batches.flatMap((batch) => batch.outcomes);
  const ids = outcomes.map(({ delivery }) => delivery.id);
  if (!rebuild && (await own.earlier.changeWhatIsLoaded(ids, context))) return startOver(node, context);
  const refused = await newRefusals(node.feed, outcomes.filter(isRefused), context, reloaded);
  const rows = sum(batches.map(({ written }) => written?.rows ?? 0));
  await commitLayer(node, context, {
    columns: node.columns,
    rowsAdded: rows - removed,
    isRevision: reloaded.length > 0,
    record: await prepareRecord(node, { reads: all, reloaded, batches }, own),
  });

  const leftOut = sum(batches.map((batch) => batch.leftOut ?? 0));
  const setAside = sum(batches.map((batch) => batch.setAside ?? 0));
  const quarantined =
    sum(loadedIn(batches).map((outcome) => outcome.quarantined)) -
    leftOut -
    setAside -
    (await dismissedIn(ids, context));
  const arrived = loadedIn(batches).filter(({ delivery }) => delivery.id > seen);
  const warnings = [
    ...(quarantined > 0 ? [`${plural(quarantined, 'row')} quarantined; ${SETTLE_REJECTS}`] : []),
    ...batches.flatMap((batch) => batch.warnings ?? []),
    ...(await deliveryWarnings(node, { ids, arrived, seen }, own)),
  ];
  const message = [
    plural(rows, 'row') + (removed > 0 ? ` in place of ${removed.toLocaleString('en-US')}` : ''),
    ...(leftOut > 0 ? [`${leftOut} left out by transform.sql`] : []),
    ...(setAside > 0 ? [`${plural(setAside, 'total or note', 'totals or notes')} set aside`] : []),
  ].join(', and ');
  return { status: 'success', rows, message, refused, warnings };
}

/** A new delivery or decision changes how loaded ones are read. What is refused now is then no slip in the contract. */
function startOver(node: StandardNode, context: LayerContext): Promise<Outcome> {
  context.writer.abandon();
  context.writer.startOver();
  return buildStandard(node, { ...context, rebuild: true, fullRefresh: true, consumed: () => 0 });
}

async function dismissedIn(ids: readonly number[], { session, decisions }: LayerContext): Promise<number> {
  if (ids.length === 0 || !decisions.some(({ kind }) => kind === 'dismiss')) return 0;
  return session.count(`select count(dismissed_by) from ledger.rejects where delivery_id in (${ids})`);
}

/** Whether the whole of a file has come whose half-written beginning standard has loaded. */
async function completesLoaded(session: Session, feed: string, consumed: number): Promise<boolean> {
  if (consumed === 0) return false;
  const count = await session.count(`
    select count(*) from ledger.deliveries
    where feed = ${literal(feed)} and id > ${consumed} and completes in (select delivery_id from ledger.loads)`);
  return count > 0;
}

/** Loads the new deliveries in rank order. Neighbours with the same columns share a statement. */
async function loadDeliveries(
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
      batches.push({ outcomes: [{ ...read, loaded: 0, quarantined: 0, repeated: read.rows, formats: {} }] });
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
