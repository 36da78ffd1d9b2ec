import { groupBy } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { streamFeedsOf } from '../../feeds/ingest/ingest.js';
import type { Project } from '../../project/load.js';
import type { RuleResult } from '../../store/state/alerts.js';
import { isoSql } from '../../store/state/ops-sql.js';
import type { ConnectorState } from '../../store/state/streams.js';
import { minute } from './data-rules.js';

// A watch records its streams at every check, unless a long run keeps it from that.
const SILENT_AFTER_MS = 10 * 60_000;

/** A row of `ops.stream_metrics`. Times are ISO 8601, in UTC. */
export interface StreamFacts {
  readonly feed: string;
  readonly connection: string;
  readonly connector_state: ConnectorState;
  readonly events_total: number;
  readonly events_per_second: number;
  readonly lag_events: number | null;
  readonly lag_seconds: number | null;
  readonly latency_p95_seconds: number | null;
  readonly validation_failure_rate: number | null;
  readonly last_event_at: string | null;
  readonly checked_at: string;
  readonly message: string | null;
}

export async function streamFacts(session: Session, project: Project): Promise<StreamFacts[]> {
  const feeds = new Set(streamFeedsOf(project).map(({ name }) => name));
  if (feeds.size === 0) return [];
  const rows = await session.rows<StreamFacts>(`
    select * replace (${isoSql('last_event_at')} as last_event_at, ${isoSql('checked_at')} as checked_at)
    from ops.stream_metrics order by feed`);
  const silentAfter = Math.max(SILENT_AFTER_MS, 3 * project.operations.watch.check_every);
  return rows
    .filter(({ feed }) => feeds.has(feed))
    .map((row) => {
      const isOpen = row.connector_state === 'running' || row.connector_state === 'snapshot';
      if (!isOpen || Date.now() - Date.parse(row.checked_at) < silentAfter) return row;
      const message = `nothing has read it since ${minute(row.checked_at)}; is bluebill watch running?`;
      return { ...row, connector_state: 'down', message };
    });
}

export function evaluateStreamRules(streams: readonly StreamFacts[], { operations }: Project): RuleResult[] {
  const { above } = operations.alerts.built_in.stream_lag;
  const behind = streams.filter(({ lag_events }) => (lag_events ?? 0) > above);
  const down = streams.filter(({ connector_state }) => connector_state === 'down');
  return [
    {
      rule: 'stream_lag',
      findings: behind.map(({ feed, lag_events, lag_seconds }) => ({
        subject: feed,
        message: `${plural(lag_events ?? 0, 'event')} and ${Math.round(lag_seconds ?? 0)}s behind its source, which is over ${plural(above, 'event')}`,
      })),
      // A source that cannot be asked has not been caught up with.
      covers: (subject) => streams.find(({ feed }) => feed === subject)?.lag_events !== null,
    },
    {
      rule: 'connector_down',
      findings: Array.from(
        groupBy(down, ({ connection }) => connection),
        ([connection, feeds]) => ({
          subject: connection,
          message: `${feeds.length > 1 ? plural(feeds.length, 'feed') : feeds[0].feed} stopped: ${feeds[0].message}`,
        }),
      ),
    },
  ];
}
