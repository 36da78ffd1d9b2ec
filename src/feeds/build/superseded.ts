import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import type { Loaded } from '../../store/state/outcomes.js';

/** Marks the deliveries whose rows a later one takes the place of, and closes their rejects. */
export async function markSuperseded(
  stateDb: Session,
  { feed }: StandardNode,
  loaded: readonly Loaded[],
): Promise<void> {
  if (loaded.some(({ delivery }) => delivery.file.includes('/'))) await markMendedArchives(stateDb, feed.name);
  if (!loaded.some(({ replaces }) => replaces)) return;
  const unit = feed.contract.cdc.mode === 'latest_file' ? 'reads.file_date' : 'file';
  await stateDb.run(`
    update ledger.loads set superseded_by = later.id
    from (
      select id as earlier, first_value(case when replaces then id end ignore nulls) over (
        partition by ${unit} order by coalesce(delivery_rank, id) rows between 1 following and unbounded following
      ) as id
      from ledger.loads join ledger.reads using (delivery_id) join ledger.deliveries on id = delivery_id
      left join ledger.delivery_ranks using (delivery_id)
      where loads.feed = ${literal(feed.name)}
    ) as later
    where delivery_id = later.earlier and later.id is not null and superseded_by is distinct from later.id;

    update ledger.rejects set resolved_by = superseded_by from ledger.loads
    where loads.delivery_id = rejects.delivery_id and rejects.feed = ${literal(feed.name)}
      and superseded_by is not null and resolved_by is distinct from superseded_by`);
}

/** A zip archive that bronze refused no longer matters once a file has loaded from a later one of its name. */
async function markMendedArchives(stateDb: Session, feed: string): Promise<void> {
  await stateDb.run(`
    insert into ledger.loads by name
    select archive.id as delivery_id, archive.feed, false as replaces, any_value(reads.refusal) as refusal, min(member.id) as superseded_by
    from ledger.deliveries as archive
    join ledger.reads on reads.delivery_id = archive.id and reads.refusal is not null
    join ledger.deliveries as member on member.feed = archive.feed and member.id > archive.id and starts_with(member.file, archive.file || '/')
    where archive.feed = ${literal(feed)}
      and member.id in (select delivery_id from ledger.loads where rows_loaded is not null)
      and archive.id not in (select delivery_id from ledger.loads)
    group by all`);
}
