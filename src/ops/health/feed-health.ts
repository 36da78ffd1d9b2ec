import type { Session } from '../../core/session.js';
import { LEFT_OUT } from '../../feeds/build/quarantine.js';
import type { Project } from '../../project/load.js';
import { fitsPattern } from '../../project/operations.js';
import { opsSql } from '../../store/state/ops-sql.js';

const DAY_MS = 86_400_000;
// Six days of a feed that delivers on weekdays always span a weekend.
const DAYS_TO_LEARN = 6;

/** What the published warehouse says of one feed. */
export interface FeedFacts {
  readonly feed: string;
  readonly enabled: boolean;
  readonly files: number;
  readonly refused: number;
  /** Landed, but not yet loaded. */
  readonly pending: number;
  readonly rows_loaded: number;
  readonly open_rejects: number;
  readonly last_landed_at: string | null;
  /** Of the files that loaded from its last landing. */
  readonly latest_rows: number;
  readonly latest_rejects: number;
  /** When it counts as stale, unless something lands before. */
  readonly due_by: string | null;
}

type Row = Omit<FeedFacts, 'enabled' | 'due_by'> & { readonly days: readonly number[] };

const NOTHING_YET = {
  files: 0,
  refused: 0,
  pending: 0,
  rows_loaded: 0,
  open_rejects: 0,
  last_landed_at: null,
  latest_rows: 0,
  latest_rejects: 0,
  days: [],
};

export async function feedFacts(session: Session, project: Project): Promise<FeedFacts[]> {
  const found = await session.rows<Row>(opsSql('health/ops_feed_facts', { left_out: LEFT_OUT }));
  const rows = new Map(found.map((row) => [row.feed, row]));
  const firstRun = project.feeds.every(({ name }) => rows.has(name))
    ? 0
    : await session.count('select epoch_ms(min(started_at)) from ops.runs');
  return project.feeds.map(({ name, enabled }) => {
    const { days, ...row } = rows.get(name) ?? NOTHING_YET;
    const allowed = enabled ? allowedSilence(name, days, project) : undefined;
    const since = row.last_landed_at === null ? firstRun : Date.parse(row.last_landed_at);
    const due = new Date(since && allowed !== undefined ? since + allowed : Number.NaN);
    return { feed: name, enabled, ...row, due_by: Number.isNaN(due.getTime()) ? null : due.toISOString() };
  });
}

/** `days` are those on which something landed, newest first. */
function allowedSilence(feed: string, days: readonly number[], { operations }: Project): number | undefined {
  const { after, feeds } = operations.alerts.built_in.feed_stale;
  const setting = feeds[feed] ?? Object.entries(feeds).find(([pattern]) => fitsPattern(feed, pattern))?.[1] ?? after;
  if (typeof setting === 'number') return setting;
  if (setting === 'never' || days.length < DAYS_TO_LEARN) return undefined;
  return 2 * DAY_MS * Math.max(...days.map((day, index) => day - (days[index + 1] ?? day)));
}
