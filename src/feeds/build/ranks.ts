import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literal, literals } from '../../core/sql.js';
import type { Feed } from '../../project/feeds.js';
import { insertRows } from '../../store/state/insert.js';
import type { Loaded } from '../../store/state/outcomes.js';
import { hasEvents } from '../compile/change-events.js';
import { type Rankable, rankDeliveries } from '../ingest/delivery-order.js';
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

/**
 * Names each of these deliveries that has the bytes of an older file, and outranks other files that came between. Nothing
 * tells a file that was sent again by mistake from a source that went back to what it had.
 */
export async function resentWarnings(
  feed: Feed,
  loaded: readonly Loaded[],
  { session }: LayerContext,
): Promise<string[]> {
  const { mode, sequence_by } = feed.contract.cdc;
  const ids = loaded.filter(({ delivery }) => delivery.ranked_by === 'time').map(({ delivery }) => delivery.id);
  if (mode === 'append' || sequence_by.length > 0 || hasEvents(feed) || ids.length === 0) return [];
  const resent = await session.rows<{ file: string; twin: string; other: string }>(`
    select file, lag(file) over copies as twin, lag(file) over neighbours as other
    from ledger.deliveries left join ledger.delivery_ranks on delivery_id = id
    where deliveries.feed = ${literal(feed.name)} and id in (select delivery_id from ledger.loads where rows_loaded > 0)
    window
      copies as (partition by file_date, sha256 order by coalesce(delivery_rank, id)),
      neighbours as (partition by file_date order by coalesce(delivery_rank, id))
    qualify id in (${ids}) and twin <> file and lag(sha256) over neighbours <> sha256
    order by id limit ${MOST_NAMED}`);
  const advice = feed.source.document.file_date ? '' : ', or rank files by document.file_date or cdc.sequence_by';
  return resent.map(
    ({ file, twin, other }) =>
      `${file} is a copy of ${twin}, but was modified later than ${other}, so it undoes any corrections that came between. If it was sent by mistake, deliver those again under new names${advice}`,
  );
}
