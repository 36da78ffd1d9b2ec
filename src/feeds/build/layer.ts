import { randomUUID } from 'node:crypto';
import type { BronzeNode, SilverNode, StandardNode } from '../../compile/nodes.js';
import { plural } from '../../core/diagnostics.js';
import type { Column, Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import type { NodeContext } from '../../nodes/context.js';
import { NodeFailure, type RefusedFile, rebuildCommand } from '../../nodes/results.js';
import type { Feed } from '../../project/feeds.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { saveNodeRecord } from '../../store/state/nodes.js';
import { fileStatuses, type Refused } from '../../store/state/outcomes.js';
import type { Batch, TableWriter } from '../../store/table-writer.js';
import { decidedFiles } from '../decided/feed-decisions.js';

/** What building one table of a generated layer works with. */
export interface LayerContext extends NodeContext {
  readonly writer: TableWriter;
  readonly rebuild: boolean;
  /** The last delivery of a feed that the table already has. */
  consumed(feed: string): number;
}

export interface LayerChange {
  readonly columns: readonly Column[];
  readonly rowsAdded: number;
  /** Standard has loaded a delivery again. */
  readonly isRevision?: boolean;
  readonly record?: (stateDb: Session, step: number) => Promise<void>;
}

/** Commits the written rows together with the record of what they were made from. Gives the table's row count. */
export async function commitLayer(
  node: BronzeNode | StandardNode | SilverNode,
  context: LayerContext,
  change: LayerChange,
): Promise<number> {
  const { staleness, writer, rebuild } = context;
  const before = rebuild ? undefined : staleness.records.get(node.name);
  const rows = (before?.rows ?? 0) + change.rowsAdded;
  const step = before ? (before.step ?? 0) + 1 : 0;
  const decided = staleness.decided(node);
  const record = staleness.newRecord(node, {
    storage: 'files',
    generation: before?.generation ?? randomUUID(),
    step,
    revision: change.isRevision ? step : before?.revision,
    decided: Object.keys(decided).length > 0 ? decided : undefined,
    consumed: staleness.available(node),
    columns: change.columns,
    rows,
  });
  await writer.commit({ columns: change.columns }, async (stateDb) => {
    await change.record?.(stateDb, step);
    await saveNodeRecord(stateDb, record);
  });
  staleness.records.set(node.name, record);
  return rows;
}

/**
 * Gives the refusals that are news. A changed contract that refuses files that had loaded is most likely a slip,
 * and would take their rows out of silver, so that stops the node unless a full refresh was asked for, or a decision
 * has had them `reloaded`.
 */
export async function newRefusals(
  own: Feed,
  all: readonly Refused[],
  { session, fullRefresh, decisions }: LayerContext,
  reloaded: readonly number[] = [],
): Promise<RefusedFile[]> {
  const feed = own.name;
  const [retracted, dismissed] = [decidedFiles(own, decisions, 'retract'), decidedFiles(own, decisions, 'dismiss')];
  const refused = all.filter(({ delivery }) => !retracted.has(delivery.id));
  if (refused.length === 0) return [];
  const before = new Map(
    (await fileStatuses(session, `feed = ${literal(feed)}`)).map((file) => [file.delivery_id, file]),
  );
  const lost = refused.filter(
    ({ delivery }) => before.get(delivery.id)?.rows_loaded && !reloaded.includes(delivery.id),
  );
  const [first] = lost;
  if (first && !fullRefresh) {
    throw new NodeFailure(
      `the feed now refuses ${plural(lost.length, 'file')} that it had loaded, so it keeps the rows it had. ` +
        `${first.delivery.file}: ${first.refusal}\nMend the contract. To drop those files' rows instead, run: ${rebuildCommand(`bronze.${feed} standard.${feed}`)}`,
    );
  }
  return refused
    .filter(({ delivery }) => !before.get(delivery.id)?.message && !dismissed.has(delivery.id))
    .map(({ delivery, refusal }) => ({ feed, file: delivery.file, delivery_id: delivery.id, message: refusal }));
}

/** Runs work on the two halves of a batch in which something failed, to find the one delivery at fault. */
export async function inHalves<Item, Result>(
  items: readonly Item[],
  work: (half: readonly Item[]) => Promise<Result[]>,
): Promise<Result[]> {
  const middle = Math.ceil(items.length / 2);
  return [...(await work(items.slice(0, middle))), ...(await work(items.slice(middle)))];
}

export async function rowsByDelivery(
  session: Session,
  sql: string | undefined,
  counted = '*',
): Promise<Map<number, number>> {
  if (sql === undefined) return new Map();
  const rows = await session.rows<{ id: number; count: number }>(
    `select _delivery_id as id, count(${counted}) as count from (${sql}) group by _delivery_id`,
  );
  return new Map(rows.map(({ id, count }) => [id, count]));
}

/** The rows that each delivery has in a batch. One with none is left out, and one that is alone needs no count. */
export async function rowsInBatch(
  session: Session,
  batch: Batch,
  [first, second]: readonly { readonly delivery: Delivery }[],
): Promise<Map<number, number>> {
  if (!first || second) return rowsByDelivery(session, batch.sql);
  return new Map(batch.rows > 0 ? [[first.delivery.id, batch.rows]] : []);
}
