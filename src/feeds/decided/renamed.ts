import { groupBy } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { literals } from '../../core/sql.js';
import type { Feed } from '../../project/feeds.js';
import type { Project } from '../../project/load.js';
import { type Decision, type DecisionOf, inForce, isAboutFile } from '../../store/decisions/decision.js';
import { erasedKeys, personalColumns } from '../compile/personal.js';

// A renamed feed fetches its files again, as new deliveries. What was decided goes with those files.

/** A delivery of a feed that has left the project, and another feed's with its name and content. */
interface Refetched {
  readonly feed: string;
  readonly delivery_id: number;
  readonly old_feed: string;
  readonly old_id: number;
  /** When the other feed had its first delivery, in milliseconds. */
  readonly began: number;
}

type AboutDocument = DecisionOf<'erase' | 'pin' | 'forbid'>;

export async function followRenamedFeeds(
  session: Session,
  { feeds }: Project,
  decisions: readonly Decision[],
): Promise<readonly Decision[]> {
  const names = feeds.map(({ name }) => name);
  const isOrphan = (one: Decision): one is AboutDocument =>
    'feeds' in one && !feeds.some((feed) => isOfDocument(feed, one));
  const gone = decisions.flatMap((one) => (isAboutFile(one) ? one.feed : isOrphan(one) ? (one.feeds ?? []) : []));
  const left = [...new Set(gone)].filter((name) => !names.includes(name));
  if (left.length === 0) return decisions;
  const found = await session.rows<Refetched>(`
    with starts as (select feed, epoch_ms(min(landed_at)) as began from ledger.deliveries group by feed)
    select old.feed as old_feed, old.id as old_id, began, new.feed, new.id as delivery_id
    from ledger.deliveries as old
    join ledger.deliveries as new on new.file = old.file and new.sha256 = old.sha256
    join starts on starts.feed = new.feed
    where old.feed in (${literals(left)}) and new.feed in (${literals(['', ...names])})
    -- Feeds that read the same files may be renamed together.
    order by jaro_winkler_similarity(old.feed, new.feed) desc, new.id`);
  const byId = groupBy(found, ({ old_id }) => old_id);
  return decisions.map((one) => {
    // A feed that was there when the decision was made was not meant by it.
    const isLater = ({ began }: Refetched): boolean => began > Date.parse(one.decided_at);
    if (isAboutFile(one)) {
      const again = byId.get(one.delivery_id)?.find(isLater);
      return again ? { ...one, feed: again.feed, delivery_id: again.delivery_id } : one;
    }
    if (!isOrphan(one)) return one;
    const feed = found
      .filter((again) => one.feeds?.includes(again.old_feed) && isLater(again))
      .flatMap((again) => feeds.find(({ name }) => name === again.feed) ?? [])
      .find((heir) => one.kind !== 'erase' || personalColumns(heir).length > 0);
    if (!feed) return one;
    const entity =
      'entity' in one.detail && one.detail.entity !== undefined ? { entity: feed.contract.entity_code } : {};
    return { ...one, detail: { ...one.detail, document: feed.document, ...entity } } as Decision;
  });
}

function isOfDocument({ document, contract }: Feed, { detail }: AboutDocument): boolean {
  return (
    document === detail.document && (!('entity' in detail) || [undefined, contract.entity_code].includes(detail.entity))
  );
}

/** Such a person's values would come back with the next delivery. */
export function orphanWarnings({ feeds }: Project, decisions: readonly Decision[]): string[] {
  return inForce(decisions, 'erase')
    .filter((one) => feeds.some((feed) => isOfDocument(feed, one)))
    .filter((one) => !feeds.some((feed) => personalColumns(feed).length > 0 && erasedKeys(feed, [one]).length > 0))
    .map(
      ({ id, detail }) =>
        `decision ${id} erased a record of ${detail.document}, which now has another key or no personal column, so later deliveries are not blanked`,
    );
}
