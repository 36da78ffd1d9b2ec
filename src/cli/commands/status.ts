import { plural } from '../../core/diagnostics.js';
import { minute } from '../../ops/health/data-rules.js';
import { type FeedStatus, type Health, projectStatus, type StatusReport } from '../../ops/health/status.js';
import type { Invocation } from '../definition.js';
import { alertLines } from '../output/alerts.js';
import { printAwaiting, printHeld } from '../output/held.js';
import { type Color, paint, printJson, printRaw } from '../output/print.js';
import { printSection } from '../output/section.js';
import { formatTable } from '../output/table.js';
import { compileFromFlags, printFirstSteps } from '../project.js';

const COLORS: Readonly<Record<Health, Color>> = { ok: 'green', warning: 'yellow', critical: 'red' };
const UNITS = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

export async function run({ flags, signal }: Invocation<{ failOn: 'warning' | 'critical' }>): Promise<number> {
  const compiled = compileFromFlags(flags);
  const report = await projectStatus(compiled, signal);
  const ok = report.health !== 'critical' && report.health !== flags.failOn;
  if (flags.json) printJson({ ok, ...report });
  else {
    printStatus(report);
    printFirstSteps(compiled);
  }
  return ok ? 0 : 1;
}

function ago(time: string): string {
  const age = Date.now() - Date.parse(time);
  const [unit, length] = UNITS.find(([, ms]) => age >= 2 * ms) ?? ['second', 1000];
  return `${plural(Math.max(0, Math.floor(age / length)), unit)} ago`;
}

function printStatus(report: StatusReport): void {
  const { health, target, last_run, next_run_at, feeds, streams, alerts, problems, held } = report;
  const run = last_run
    ? ` Run ${last_run.run_id} (${last_run.command}) started ${ago(last_run.started_at)}: ${last_run.status}.`
    : '';
  const next = next_run_at ? ` The ${last_run ? 'next' : 'first run'} is due ${minute(next_run_at)}.` : '';
  // First, because a monitor shows the first line.
  printRaw(
    `${paint(COLORS[health], `${health.toUpperCase()}:`)} ${paint('bold', target)} has ${plural(alerts.length, 'open alert')}.${run}${next}`,
  );
  printSection(
    'Problems',
    problems.map((problem) => paint(COLORS[problem.health], problem.message)),
  );
  printSection('Alerts', alertLines(alerts));
  printHeld(held);
  printAwaiting(report.awaiting_approval);
  if (feeds.length > 0) printSection('Feeds', feedTable(feeds).split('\n'));
  if (streams.length > 0) printSection('Streams', streamTable(streams).split('\n'));
}

function streamTable(streams: StatusReport['streams']): string {
  const columns = [
    ...['feed', 'connection', 'state', 'last event'].map((name) => ({ name, type: 'VARCHAR' })),
    ...['events', 'a second', 'behind', 'p95 latency', 'rejected'].map((name) => ({ name, type: 'DOUBLE' })),
  ];
  const shown = (value: number | null, unit = '', factor = 1): string =>
    value === null ? '' : (value * factor).toLocaleString('en-US', { maximumFractionDigits: 2 }) + unit;
  const rows = streams.map((stream) => [
    stream.feed,
    stream.connection,
    stream.connector_state,
    stream.last_event_at ? ago(stream.last_event_at) : 'never',
    ...[stream.events_total, stream.events_per_second, stream.lag_events].map((count) => shown(count)),
    shown(stream.latency_p95_seconds, 's'),
    shown(stream.validation_failure_rate, '%', 100),
  ]);
  return formatTable({ columns, rows });
}

function feedTable(feeds: readonly FeedStatus[]): string {
  const columns = [
    ...['feed', 'health', 'last delivery', 'due by'].map((name) => ({ name, type: 'VARCHAR' })),
    ...['files', 'refused', 'pending', 'rows', 'open rejects'].map((name) => ({ name, type: 'BIGINT' })),
  ];
  const rows = feeds.map((feed) => [
    feed.feed,
    feed.enabled || feed.health !== 'ok' ? feed.health : 'disabled',
    feed.last_landed_at ? ago(feed.last_landed_at) : 'never',
    feed.due_by ? minute(feed.due_by) : '',
    ...[feed.files, feed.refused, feed.pending, feed.rows_loaded, feed.open_rejects].map((n) =>
      n.toLocaleString('en-US'),
    ),
  ]);
  return formatTable({ columns, rows });
}
