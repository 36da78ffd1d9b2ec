import type { StandardNode } from '../../compile/nodes.js';
import { type Rankable, rankDeliveries } from '../../ingest/delivery-order.js';
import type { Feed } from '../../project/feeds.js';
import type { Session } from '../../warehouse/session.js';
import { literal, literals } from '../../warehouse/sql.js';
import { insertRows } from '../../warehouse/state/insert.js';
import type { Loaded } from '../../warehouse/state/outcomes.js';
import type { LayerContext } from './layer.js';

const MOST_NAMED = 10;

/** The order of a feed's deliveries, with those that standard is about to load. */
export class Ranks {
  private constructor(
    private readonly feed: string,
    /** Absent when the new deliveries simply follow the others, as a stream's do. */
    private readonly ranks?: ReadonlyMap<number, number>,
  ) {}

  static async load({ feed }: StandardNode, { session, rebuild, consumed }: LayerContext): Promise<Ranks> {
    const own = `ledger.deliveries where feed = ${literal(feed.name)}`;
    const mayMove =
      rebuild ||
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

  async record(ledger: Session): Promise<void> {
    if (!this.ranks) return;
    const moved = [...this.ranks].filter(([id, rank]) => id !== rank);
    await ledger.run(`delete from ledger.delivery_ranks where feed = ${literal(this.feed)}`);
    await insertRows(
      ledger,
      'ledger.delivery_ranks',
      moved.map((pair) => [this.feed, ...pair]),
    );
  }
}

/** Names each of these deliveries that ranks below one that came before it. Ask once they are committed. */
export async function lateWarnings(
  feed: Feed,
  loaded: readonly Loaded[],
  ranks: Ranks,
  { session, compiled }: LayerContext,
): Promise<string[]> {
  const { mode } = feed.contract.cdc;
  const ids = loaded.filter(({ delivery }) => delivery.ranked_by === 'time').map(({ delivery }) => delivery.id);
  if (mode === 'append' || ids.length === 0) return [];
  const siblings = compiled.project.feeds.filter(
    (other) =>
      mode === 'latest' &&
      other !== feed &&
      other.document === feed.document &&
      other.contract.entity_code === feed.contract.entity_code,
  );
  const isDatedBeside = siblings.length > 0 && feed.source.document.file_date !== undefined;
  if (!isDatedBeside && !ranks.anyMoved(ids)) return [];
  const late = await session.rows<{ file: string; newer: string }>(`
    with files as materialized (
      select id, deliveries.feed, file, file_date, coalesce(delivery_rank, id) as delivery_rank
      from ledger.deliveries left join ledger.delivery_ranks on delivery_id = id
      where deliveries.feed in (${literals([feed, ...siblings].map(({ name }) => name))})
        and id in (select delivery_id from ledger.loads where rows_loaded is not null)
    )
    select file, coalesce(case when top_rank > delivery_rank then top_file end, latest_file) as newer
    from (
      select *,
        max(delivery_rank) over own as top_rank, arg_max(file, delivery_rank) over own as top_file,
        max(file_date) over others as latest_date, arg_max(file, file_date) over others as latest_file
      from files
      window own as (partition by feed${mode === 'latest_file' ? ', file_date' : ''} order by id), others as (order by id)
    )
    where id in (${ids}) and (top_rank > delivery_rank${isDatedBeside ? ' or latest_date > file_date' : ''})
    order by id`);
  const effect = mode === 'latest' ? 'whose versions stand where both have a record' : 'which stands for that date';
  return [
    ...late.slice(0, MOST_NAMED).map(({ file, newer }) => `${file} arrived late: it is older than ${newer}, ${effect}`),
    ...(late.length > MOST_NAMED
      ? [`${late.length - MOST_NAMED} more arrived late; see delivery_rank in ops.files`]
      : []),
  ];
}
