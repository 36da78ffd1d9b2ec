import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { insertRows } from '../../store/state/insert.js';
import type { Loaded } from '../../store/state/outcomes.js';
import { type Rankable, rankDeliveries } from '../ingest/delivery-order.js';
import { render } from '../macros.js';
import type { LayerContext } from './layer.js';

/** The order of a feed's deliveries, with those that standard is about to load. */
export class Ranks {
  private constructor(
    private readonly feed: string,
    /** Absent when the new deliveries simply follow the others, as a stream's do. */
    private readonly ranks?: ReadonlyMap<number, number>,
  ) {}

  static async load(node: StandardNode, context: LayerContext): Promise<Ranks> {
    const { session, rebuild, consumed, staleness } = context;
    const { feed } = node;
    const own = `ledger.deliveries where feed = ${literal(feed.name)}`;
    const mayMove =
      rebuild ||
      staleness.lagsDecisions(node) ||
      (await session.count(`select count(*) from ${own} and id > ${consumed(feed.name)} and ranked_by = 'time'`)) > 0;
    if (!mayMove) return new Ranks(feed.name);
    const deliveries = await session.rows<Rankable>(`select id, file, modified_at, ranked_by from ${own} order by id`);
    return new Ranks(feed.name, rankDeliveries(deliveries, feed.source.document));
  }

  of(id: number): number {
    return this.ranks?.get(id) ?? id;
  }

  /** False when none of these, the newest deliveries, came late. */
  anyMoved(ids: readonly number[]): boolean {
    return ids.some((id) => this.of(id) !== id);
  }

  async record(stateDb: Session): Promise<void> {
    if (!this.ranks) return;
    const moved = [...this.ranks].filter(([id, rank]) => id !== rank);
    await stateDb.run(`delete from ledger.delivery_ranks where feed = ${literal(this.feed)}`);
    await insertRows(
      stateDb,
      'ledger.delivery_ranks',
      moved.map((pair) => [this.feed, ...pair]),
    );
  }
}

/** Marks the deliveries whose rows one of those just loaded takes the place of, and closes their rejects. */
export async function markSuperseded(
  stateDb: Session,
  { feed }: StandardNode,
  loaded: readonly Loaded[] | 'any',
  context: LayerContext,
): Promise<void> {
  const values = { feed: feed.name, is_by_date: feed.contract.cdc.mode === 'latest_file' };
  if (loaded === 'any' || loaded.some(({ delivery }) => delivery.file.includes('/')))
    await stateDb.run(render(context, 'feed_standard_mended_archives', values));
  if (loaded === 'any' || loaded.some(({ replaces }) => replaces))
    await stateDb.run(render(context, 'feed_standard_superseded', values));
}
