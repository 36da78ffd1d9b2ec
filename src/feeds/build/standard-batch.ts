import type { StandardNode } from '../../compile/nodes.js';
import { SqlError } from '../../core/session.js';
import { NodeFailure, rebuildCommand } from '../../nodes/results.js';
import { dayFolder, standardFolder } from '../../store/layout.js';
import { processingDate } from '../../store/state/deliveries.js';
import { isRefused, type Read, type Refused } from '../../store/state/outcomes.js';
import type { Batch } from '../../store/table-writer.js';
import { decideSpelling } from './decide-spelling.js';
import { inHalves, rowsByDelivery, rowsInBatch } from './layer.js';
import { account, refusalsAmong, type StandardBatch } from './standard-account.js';
import { type Spelt, type StandardContext, StandardSteps } from './standard-steps.js';

/** Types and checks deliveries of the same columns, in rank order. A value that fails the SQL refuses only its file. */
export async function loadBatch(
  node: StandardNode,
  reads: readonly Read[],
  context: StandardContext,
): Promise<StandardBatch[]> {
  const [first] = reads;
  if (!first) return [];
  if (first.rows === 0)
    return [{ outcomes: reads.map((read) => ({ ...read, loaded: 0, quarantined: 0, spelling: {} })) }];
  try {
    const bronzeRows = await context.store.tables.rowsOfDeliveries(context.session, node.bronze, ...idRange(reads));
    if (bronzeRows === undefined) {
      throw new NodeFailure(
        `${node.bronze} lacks rows that the state database names; run: ${rebuildCommand(node.bronze)}`,
      );
    }
    const unspelt = new StandardSteps(
      node,
      context,
      bronzeRows,
      reads.map((read) => ({ ...read, spelling: {} })),
    );
    const { judged, plain, warnings } = await decideSpelling(node, reads, unspelt, context);
    const stepsFor = (some: readonly Spelt[]): StandardSteps =>
      new StandardSteps(node, context, bronzeRows, some, plain);
    const spelt = judged.filter((read): read is Spelt => !isRefused(read));
    return [{ outcomes: judged.filter(isRefused), warnings }, ...(await loadSpelt(node, spelt, stepsFor, context))];
  } catch (error) {
    if (!(error instanceof SqlError) || error.kind === 'system') throw error;
    if (error.kind === 'query') throw new NodeFailure(`${node.file}  ${error.message}`);
    if (reads.length > 1) return inHalves(reads, (half) => loadBatch(node, half, context));
    const refusal = `the feed's SQL fails on it: ${error.message.split('\n')[0]}`;
    return [{ outcomes: [{ delivery: first.delivery, refusal }] }];
  }
}

function idRange(reads: readonly Read[]): [number, number] {
  const ids = reads.map(({ delivery }) => delivery.id);
  return [Math.min(...ids), Math.max(...ids)];
}

/**
 * Where each row stands alone, the good rows are written in one pass, and only those that are then missing are looked
 * at again. Where a bad row can take others with it, the rejects have to be known first.
 */
async function loadSpelt(
  node: StandardNode,
  reads: readonly Spelt[],
  stepsFor: (reads: readonly Spelt[]) => StandardSteps,
  context: StandardContext,
): Promise<StandardBatch[]> {
  if (reads.length === 0) return [];
  const { session } = context;
  const steps = stepsFor(reads);
  let rejected = node.rejectsFirst ? await steps.stageRejected() : undefined;
  const batch = await write(node, reads, steps, context);
  let refused: Refused[];
  try {
    const loaded = node.transform
      ? await rowsByDelivery(session, batch.sql, node.transform.reshaping ? 'distinct _source_row' : '*')
      : await rowsInBatch(session, batch, reads);
    if (reads.some(({ delivery, rows }) => loaded.get(delivery.id) !== rows)) {
      await steps.keepUnwritten(batch);
      rejected ??= await steps.stageRejected();
    }
    const work = { reads, batch, loaded, rejected, unwritten: steps.bronze };
    refused = await refusalsAmong(node, work, session);
    if (!refused.some(({ delivery }) => loaded.has(delivery.id))) return [await account(node, work, refused, session)];
  } catch (error) {
    batch.discard();
    throw error;
  }
  // A rule has failed a whole file, and some of its rows are among those written.
  batch.discard();
  const rest = reads.filter(({ delivery }) => !refused.some((other) => other.delivery === delivery));
  return [{ outcomes: refused }, ...(await loadSpelt(node, rest, stepsFor, context))];
}

function write(
  node: StandardNode,
  reads: readonly Read[],
  steps: StandardSteps,
  { writer }: StandardContext,
): Promise<Batch> {
  const [day = '', ...otherDays] = new Set(reads.map(({ delivery }) => processingDate(delivery)));
  return writer.append(steps.goodRows(), {
    folder: ({ _processing_date }) => `${standardFolder(node.feed)}/${dayFolder(_processing_date ?? day)}`,
    partitionBy: otherDays.length > 0 ? ['_processing_date'] : [],
    deliveries: idRange(reads),
  });
}
