import type { StandardNode } from '../../compile/nodes.js';
import { SqlError } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { NodeFailure, rebuildCommand } from '../../nodes/results.js';
import { dayFolder, standardFolder } from '../../store/layout.js';
import { processingDate } from '../../store/state/deliveries.js';
import { isRefused, type Loaded, type Read, type Refused } from '../../store/state/outcomes.js';
import { withSourceLines } from '../../store/state/source-lines.js';
import type { Batch } from '../../store/table-writer.js';
import type { Corrections } from '../decided/corrections.js';
import { detectWithCorrections } from './corrected-formats.js';
import { inHalves, rowsByDelivery, rowsInBatch } from './layer.js';
import { LEFT_OUT, refusalsAmong, stageQuarantine } from './quarantine.js';
import { type ReadWithFormats, type StandardContext, StandardSteps } from './standard-steps.js';
import { loadedRowWarnings, rejectWarnings } from './warnings.js';

/** What came of some deliveries, ready to commit. */
export interface StandardBatch {
  readonly outcomes: readonly (Loaded | Refused)[];
  readonly written?: Batch;
  /** A from-item of rows for `ledger.rejects`. */
  readonly quarantine?: string;
  /** Of the quarantined rows, those that a transform left out on purpose. */
  readonly leftOut?: number;
  /** Of the quarantined rows, the notes and the totals that agree. */
  readonly setAside?: number;
  readonly warnings?: readonly string[];
}

export function loadedIn(batches: readonly StandardBatch[]): Loaded[] {
  return batches.flatMap(({ outcomes }) => outcomes).filter((outcome): outcome is Loaded => !isRefused(outcome));
}

/** One pass of standard's SQL over some deliveries. */
interface Pass {
  readonly reads: readonly ReadWithFormats[];
  readonly batch: Batch;
  /** The number of records that were written, by delivery. */
  readonly loaded: ReadonlyMap<number, number>;
  /** The table of rejected rows. Absent when every record was written. */
  readonly rejected?: string;
  /** The bronze rows that were not written. */
  readonly unwritten: string;
}

/** Types and checks deliveries of the same columns, in rank order. A value that fails the SQL refuses only its file. */
export async function loadBatch(
  node: StandardNode,
  reads: readonly Read[],
  context: StandardContext,
): Promise<StandardBatch[]> {
  const [first] = reads;
  if (!first) return [];
  if (first.rows === 0)
    return [{ outcomes: reads.map((read) => ({ ...read, loaded: 0, quarantined: 0, formats: {} })) }];
  try {
    const bronzeRows = await context.store.tables.rowsOfDeliveries(context.session, node.bronze, ...idRange(reads));
    if (bronzeRows === undefined) {
      throw new NodeFailure(
        `${node.bronze} lacks rows that the state database names; run: ${rebuildCommand(node.bronze)}`,
      );
    }
    const undetected = (corrections: Corrections): StandardSteps =>
      new StandardSteps(node, context, {
        bronzeRows,
        reads: reads.map((read) => ({ ...read, formats: {} })),
        corrections,
      });
    const { judged, plain, warnings } = await detectWithCorrections(node, reads, undetected, context);
    const stepsFor = (some: readonly ReadWithFormats[]): StandardSteps =>
      new StandardSteps(node, context, {
        bronzeRows,
        reads: some,
        corrections: context.decided.correctionsOf(some),
        plain,
      });
    const readable = judged.filter((read): read is ReadWithFormats => !isRefused(read));
    return [{ outcomes: judged.filter(isRefused), warnings }, ...(await loadRows(node, readable, stepsFor, context))];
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
async function loadRows(
  node: StandardNode,
  reads: readonly ReadWithFormats[],
  stepsFor: (reads: readonly ReadWithFormats[]) => StandardSteps,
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
    const pass = { reads, batch, loaded, rejected, unwritten: steps.records };
    refused = rejected === undefined ? [] : await refusalsAmong(node, reads, rejected, context);
    if (!refused.some(({ delivery }) => loaded.has(delivery.id)))
      return [await finishBatch(node, pass, refused, context)];
  } catch (error) {
    batch.discard();
    throw error;
  }
  // A rule has failed a whole file, and some of its rows are among those written.
  batch.discard();
  const rest = reads.filter(({ delivery }) => !refused.some((other) => other.delivery === delivery));
  return [{ outcomes: refused }, ...(await loadRows(node, rest, stepsFor, context))];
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

/** Checks that every row that was read is either written or quarantined, and gathers the latter. */
async function finishBatch(
  node: StandardNode,
  pass: Pass,
  refused: readonly Refused[],
  context: StandardContext,
): Promise<StandardBatch> {
  const { session } = context;
  const { batch, rejected, unwritten } = pass;
  const rejects = await rowsByDelivery(session, rejected && `from ${rejected}`, 'distinct _source_row');
  const accepted = pass.reads.filter(({ delivery }) => !refused.some((other) => other.delivery === delivery));
  const outcomes = accepted.map((read) => {
    const { delivery, rows } = read;
    const loaded = pass.loaded.get(delivery.id) ?? 0;
    const leftOut = rows - loaded - (rejects.get(delivery.id) ?? 0);
    if (leftOut < 0 || (leftOut > 0 && !node.transform)) {
      throw new NodeFailure(
        `${delivery.file} has ${rows} rows, but ${rows - leftOut} came out of the standard SQL, so nothing was loaded`,
      );
    }
    return { ...read, loaded, quarantined: rows - loaded };
  });
  const warnings = batch.sql === undefined ? [] : await loadedRowWarnings(node.feed, batch.sql, context);
  const done = { outcomes: [...refused, ...outcomes], written: batch, warnings };
  const ids = outcomes.filter(({ quarantined }) => quarantined > 0).map(({ delivery }) => delivery.id);
  if (rejected === undefined || ids.length === 0) return done;

  const records = `(from ${unwritten} where _delivery_id in (${ids}))`;
  const columns = [...new Set([...(accepted[0]?.columns ?? []), ...context.decided.correctionsOf(accepted).columns])];
  const quarantine = await stageQuarantine(node, { records, columns, rejected }, context);
  const dismissed = new Set((await context.decided.dismissedRows(accepted)).map(([id, row]) => `${id} ${row}`));
  const isDismissed = (id: number, row: number): boolean => dismissed.has(`${id} ${row}`);
  const count = (where: string): Promise<number> => session.count(`select count(*) from ${quarantine} where ${where}`);
  return {
    ...done,
    quarantine: withSourceLines(quarantine, ids),
    leftOut: node.transform ? await count(`reason = ${literal(LEFT_OUT)}`) : 0,
    setAside: await count('resolved_by is not null'),
    warnings: [
      ...(await rejectWarnings(node.feed, { reads: accepted, rejected, quarantine, isDismissed }, context)),
      ...warnings,
    ],
  };
}
