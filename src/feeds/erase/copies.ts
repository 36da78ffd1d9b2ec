import type { BronzeNode } from '../../compile/nodes.js';
import { literal, literals } from '../../core/sql.js';
import type { NodeContext } from '../../nodes/context.js';
import type { Feed } from '../../project/feeds.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { erasedKeys, personalSources } from '../compile/personal.js';
import { columnsRead, type Erasing } from './find.js';

/**
 * The deliveries after one that may hold a feed's records: its own, the same files in other feeds, and all those of a
 * feed that has left the project and had one of its files, as before a rename.
 */
export function deliveriesToSearch(feed: Feed, after: number, { session, compiled }: NodeContext): Promise<Delivery[]> {
  const names = compiled.project.feeds.map(({ name }) => name);
  return session.rows(`
    with shared as (from ledger.deliveries where sha256 in (select sha256 from ledger.deliveries where feed = ${literal(feed.name)}))
    from ledger.deliveries
    where id > ${after} and (id in (select id from shared) or feed in (select feed from shared where feed not in (${literals(names)})))
    order by id`);
}

/** The other feed that reads a delivery, if it is still in the project. */
export function otherReader(
  { node }: Erasing,
  { feed }: Delivery,
  { compiled: { graph } }: NodeContext,
): BronzeNode | undefined {
  return feed !== node.feed.name && graph.has(`bronze.${feed}`)
    ? (graph.get(`bronze.${feed}`) as BronzeNode)
    : undefined;
}

/** Whether a feed's rows stay as they are when these columns of its copy are blanked. */
export function canDoWithout(bronze: BronzeNode, columns: readonly string[]): boolean {
  const read = columnsRead(bronze).map((name) => name.toLowerCase());
  return columns.every((name) => !read.includes(name.toLowerCase()));
}

/** Such a feed blanks its own copy. */
export function erasesItself({ feed }: BronzeNode, { decisions }: NodeContext): boolean {
  return personalSources(feed).size > 0 && erasedKeys(feed, decisions).length > 0;
}
