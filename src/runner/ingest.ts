import { sum } from '../core/collections.js';
import { plural } from '../core/diagnostics.js';
import { type IngestPlan, ingest } from '../feeds/ingest/ingest.js';
import type { Journal } from '../nodes/journal.js';
import type { Project } from '../project/load.js';
import type { Store } from '../store/store.js';

/** Gives the number of deliveries that landed. */
export async function ingestStage(
  plan: IngestPlan,
  project: Project,
  store: Store,
  journal: Journal,
  signal?: AbortSignal,
): Promise<number> {
  if (plan.unread.length > 0) {
    const names = plan.unread.map(({ name }) => name).join(', ');
    journal.warn(`a clone reads no stream, so it lacks the events that wait for ${names}`);
  }
  const finishers = new Map(plan.feeds.map((feed) => [feed, journal.start(`raw.${feed.name}`, 'feed')]));
  const inboxes = await ingest(plan, project.dir, store, signal);
  for (const { feed, arrivals, failures, warnings, vanished } of inboxes) {
    const events = sum(arrivals.map((arrival) => arrival.events ?? 0));
    const landed =
      arrivals.length > 0 ? [events > 0 ? plural(events, 'event') : plural(arrivals.length, 'new file')] : [];
    const status = failures.length > 0 ? 'error' : vanished ? 'warn' : landed.length > 0 ? 'success' : 'no-op';
    finishers.get(feed)?.({
      status,
      message: vanished ?? ([...failures, ...landed].join('\n') || undefined),
      files: arrivals.length,
      warnings,
    });
  }
  return sum(inboxes.map(({ arrivals }) => arrivals.length));
}
