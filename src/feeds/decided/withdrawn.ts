import type { StandardNode } from '../../compile/nodes.js';
import { SqlError } from '../../core/session.js';
import { identifier, subquery } from '../../core/sql.js';
import { isRefused, type Read } from '../../store/state/outcomes.js';
import { detectWithCorrections } from '../build/corrected-formats.js';
import { type ReadWithFormats, type StandardContext, StandardSteps } from '../build/standard-steps.js';
import { identityColumns, sourcesOf } from '../compile/personal.js';
import { render } from '../macros.js';
import { type CorrectedCell, type Corrections, columnsOf, stageCorrections } from './corrections.js';
import { numbered } from './rows.js';

/**
 * Stages rows for `ledger.withdrawn`: the keys that a retracted delivery has, and those that a corrected one had. They
 * are worked out from raw, so that a push knows what to take back even after state/ was lost.
 */
export async function stageWithdrawn(
  node: StandardNode,
  reads: readonly Read[],
  context: StandardContext,
): Promise<string[]> {
  const { feed } = node;
  const { decided } = context;
  const identity = identityColumns(feed);
  const sources = sourcesOf(feed, identity);
  const staged: string[] = [];
  for (const read of identity.length > 0 ? reads.filter(({ rows }) => rows > 0) : []) {
    const history = decided.historyOf(read);
    const mayChangeKey = columnsOf(history.flat()).some((name) => feed.transform || sources.has(name.toLowerCase()));
    if (!decided.retracted.has(read.delivery.id) && !mayChangeKey) continue;
    try {
      staged.push(...(await stageKeys(node, read, mayChangeKey ? history : [], context)));
    } catch (error) {
      // Such a file never loaded.
      if (!(error instanceof SqlError) || error.kind !== 'data') throw error;
    }
  }
  return staged;
}

async function stageKeys(
  node: StandardNode,
  read: Read,
  history: readonly (readonly CorrectedCell[])[],
  outer: StandardContext,
): Promise<string[]> {
  const { feed } = node;
  const { id } = read.delivery;
  // What this file shows must not bear on the others.
  const context = { ...outer, earlier: outer.earlier.copy() };
  const { store, session, decided } = context;
  const rows = await store.tables.rowsOfDeliveries(session, node.bronze, id, id);
  if (!rows) return [];
  const stepsFor = (corrections: Corrections, own: ReadWithFormats = { ...read, formats: {} }): StandardSteps =>
    new StandardSteps(node, context, { bronzeRows: rows, reads: [own], corrections });
  const {
    judged: [judged],
  } = await detectWithCorrections(node, [read], stepsFor, context);
  if (!judged || isRefused(judged)) return [];
  const corrected = history.length > 0 ? numbered(history.flat().map(({ row }) => row)) : 'false';
  const current = subquery(stepsFor(decided.correctionsOf([read]), judged).step('computed'));
  const earlier: string[] = [];
  for (const cells of history)
    earlier.push(subquery(stepsFor(await stageCorrections(session, feed.name, cells), judged).step('computed')));
  const values = {
    feed: feed.name,
    key: feed.contract.cdc.key.map(identifier),
    has_external_id: identityColumns(feed).some(({ standardName }) => standardName === 'external_id'),
    is_retracted: decided.retracted.has(id),
    current,
    earlier,
    corrected,
  };
  return [await session.stage(render(context, 'feed_standard_withdrawn', values))];
}
