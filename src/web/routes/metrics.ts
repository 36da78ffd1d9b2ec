import { z } from 'zod';
import { projectStatus } from '../../ops/health/status.js';
import { catalogueVersion } from '../../runner/republish.js';
import type { Route } from '../route.js';
import type { Health } from './health.js';

type Sample = readonly [labels: Readonly<Record<string, string>>, value: number | null | undefined];

/** One metric in Prometheus's text format. A value that is not known has no sample, since 0 would be read as a measurement. */
function metric(name: string, help: string, samples: readonly Sample[]): string {
  const lines = samples.flatMap(([labels, value]) => {
    const pairs = Object.entries(labels).map(
      ([key, text]) => `${key}="${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`,
    );
    return value === null || value === undefined
      ? []
      : `bluebill_${name}${pairs.length > 0 ? `{${pairs}}` : ''} ${value}\n`;
  });
  const type = name.endsWith('_total') ? 'counter' : 'gauge';
  return `# HELP bluebill_${name} ${help}\n# TYPE bluebill_${name} ${type}\n${lines.join('')}`;
}

const seconds = (iso?: string | null): number | null => (iso ? Date.parse(iso) / 1000 : null);

function oneOf(label: string, states: readonly string[], state: string | null, labels = {}): Sample[] {
  return states.map((other) => [{ ...labels, [label]: other }, Number(other === state)]);
}

function feedMetrics(feeds: readonly Health['feeds'][number][]): string[] {
  const byFeed = (value: (feed: Health['feeds'][number]) => number | null): Sample[] =>
    feeds.map((feed) => [{ feed: feed.feed }, value(feed)]);
  return [
    metric(
      'quarantined_rows',
      'Rows in quarantine that no later delivery has made good.',
      byFeed((feed) => feed.open_rejects),
    ),
    metric(
      'loaded_rows',
      'Rows that have loaded into standard.',
      byFeed((feed) => feed.rows_loaded),
    ),
    metric(
      'delivered_files',
      'Files that have landed.',
      byFeed((feed) => feed.files),
    ),
    metric(
      'refused_files',
      'Files that are refused.',
      byFeed((feed) => feed.refused),
    ),
    metric(
      'pending_files',
      'Files that have landed, but not yet loaded.',
      byFeed((feed) => feed.pending),
    ),
    metric(
      'last_delivery_timestamp_seconds',
      'When the last file landed.',
      byFeed((feed) => seconds(feed.last_landed_at)),
    ),
    metric(
      'delivery_due_timestamp_seconds',
      'When the feed counts as stale.',
      byFeed((feed) => seconds(feed.due_by)),
    ),
  ];
}

function streamMetrics(streams: readonly Health['streams'][number][]): string[] {
  const byFeed = (value: (stream: Health['streams'][number]) => number | null): Sample[] =>
    streams.map((stream) => [{ feed: stream.feed }, value(stream)]);
  const states = streams.flatMap(({ feed, connector_state }) =>
    oneOf('state', ['running', 'snapshot', 'idle', 'down'], connector_state, { feed }),
  );
  return [
    metric('stream_connector_state', "1 for the state that the feed's connector is in.", states),
    metric(
      'stream_events_total',
      'Events that have landed.',
      byFeed((stream) => stream.events_total),
    ),
    metric(
      'stream_events_per_second',
      'The recent rate of events.',
      byFeed((stream) => stream.events_per_second),
    ),
    metric(
      'stream_lag_events',
      'Events that the source has, and Bluebill has not.',
      byFeed((stream) => stream.lag_events),
    ),
    metric(
      'stream_lag_seconds',
      'How far Bluebill is behind the source.',
      byFeed((stream) => stream.lag_seconds),
    ),
    metric(
      'stream_latency_p95_seconds',
      'From an event to its publication.',
      byFeed((stream) => stream.latency_p95_seconds),
    ),
    metric(
      'stream_validation_failure_ratio',
      'The recent share of events that were quarantined.',
      byFeed((stream) => stream.validation_failure_rate),
    ),
    metric(
      'stream_last_event_timestamp_seconds',
      'When the last event happened.',
      byFeed((stream) => seconds(stream.last_event_at)),
    ),
    metric(
      'stream_checked_timestamp_seconds',
      'When the stream was last measured.',
      byFeed((stream) => seconds(stream.checked_at)),
    ),
  ];
}

export const metricsRoute: Route = {
  path: '/metrics',
  summary: 'Metrics for Prometheus',
  params: z.object({}),
  contentType: 'text/plain; version=0.0.4; charset=utf-8',
  async send({ compiled, signal, read }, write) {
    const { health, feeds, streams, alerts, last_run } = await projectStatus(compiled, signal);
    const published = catalogueVersion(compiled.project.target);
    const unsettled =
      published === undefined
        ? []
        : await read((session) =>
            session.rows<{ document: string; status: string; records: number }>(
              'select document, status, count(*) as records from ops.push_open group by all order by all',
            ),
          );
    const severities = ['info', 'warning', 'critical'].map(
      (severity): Sample => [{ severity }, alerts.filter((alert) => alert.severity === severity).length],
    );
    const metrics = [
      metric(
        'health',
        '1 for the status that the project has.',
        oneOf('status', ['ok', 'warning', 'critical'], health),
      ),
      metric('open_alerts', 'Alerts that are firing.', severities),
      metric('last_publication_timestamp_seconds', 'When the warehouse was last published.', [
        [{}, published && Math.round(published) / 1000],
      ]),
      metric('last_run_timestamp_seconds', 'When the last run started.', [[{}, seconds(last_run?.started_at)]]),
      metric('last_run_duration_seconds', 'How long the last run took.', [[{}, last_run?.seconds]]),
      metric('last_run_success', '1 if the last run succeeded.', [
        [{}, last_run && Number(last_run.status === 'success')],
      ]),
      ...feedMetrics(feeds),
      metric(
        'push_open_records',
        'Records that are not settled in NetSuite.',
        unsettled.map(({ records, ...labels }) => [labels, records]),
      ),
      ...streamMetrics(streams),
    ];
    await write(metrics.join(''));
  },
};
