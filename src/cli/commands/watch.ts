import { plural } from '../../core/diagnostics.js';
import { isFailure } from '../../nodes/results.js';
import { minute } from '../../ops/health/data-rules.js';
import { intakeOf } from '../../ops/health/run-rules.js';
import type { JobReport } from '../../ops/job.js';
import type { Trigger, WatchEvent } from '../../ops/watch/events.js';
import { watch } from '../../ops/watch/watch.js';
import type { Invocation } from '../definition.js';
import { changeLines } from '../output/alerts.js';
import { indented, paint, printable, printRaw } from '../output/print.js';
import { formatResult, tally } from '../output/results.js';
import { loadOptions } from '../project.js';
import { maintenanceLines } from './maintain.js';

const TRIGGERS: Readonly<Record<Trigger, string>> = {
  start: 'at start',
  arrival: 'on arrival',
  decision: 'on a decision',
  stream: 'on events',
  schedule: 'on schedule',
  retry: 'retry',
  push: 'push due',
  reconciliation: 'reconciled',
  connection: 'connection changed',
  project: 'project changed',
};

function printJsonLine(event: WatchEvent): void {
  printRaw(JSON.stringify({ time: new Date().toISOString(), ...event }));
}

/** Being stopped is how a watch ends, so that exits 0. */
export async function run({ flags, signal }: Invocation): Promise<number> {
  const { select, exclude, json } = flags;
  await watch({ ...loadOptions(flags), select, exclude, signal, onEvent: json ? printJsonLine : printEvent });
  return 0;
}

/** A log: a line with the time for each event, and its details below it. */
function printEvent(event: WatchEvent): void {
  const [first, ...details] = linesOf(event);
  const time = paint('dim', `${new Date().toISOString().slice(0, 19)}Z`);
  const retry = 'retry_at' in event && event.retry_at ? [`It runs again at ${event.retry_at.slice(11, 19)} UTC.`] : [];
  printRaw([`${time} ${first}`, ...[...details, ...retry].map((line) => indented(line.trimStart(), 2))].join('\n'));
}

function linesOf(event: WatchEvent): string[] {
  switch (event.type) {
    case 'watching': {
      const { watched, streamed, unwatched, next_run_at } = event;
      const next = next_run_at ? `The next scheduled run is at ${minute(next_run_at)}.` : 'There is no schedule.';
      const advice = `warning: nothing starts a run for ${unwatched.join(', ')}; set watch.schedule in operations.yml`;
      const isNeglected = unwatched.length > 0 && !next_run_at;
      const sources = [
        ...(watched.length > 0 || streamed.length === 0 ? [`the files of ${plural(watched.length, 'feed')}`] : []),
        ...(streamed.length > 0 ? [plural(streamed.length, 'stream')] : []),
      ];
      return [`Watching ${sources.join(' and ')}. ${next}`, ...(isNeglected ? [paint('yellow', advice)] : [])];
    }
    case 'run':
      return runLines(event.report, event.trigger);
    case 'error':
      return [paint('red', event.message)];
    case 'busy':
      return [printable(`Waiting: ${event.message.replace(/\. One run .*/, '.')}`)];
    case 'lost':
      return [paint('red', `Lost ${event.connection}: ${event.message}`)];
    case 'back':
      return [paint('green', `${event.connection} is back.`)];
    case 'alerts':
      return ['Alerts', ...changeLines(event.changes), ...warningLines(event.warnings)];
    case 'maintained':
      return ['Maintenance', ...maintenanceLines(event.report)];
    case 'stopped':
      return ['Stopped.'];
  }
}

function runLines(report: JobReport, trigger: Trigger): string[] {
  const { run_id, ok, interrupted, elapsed_time, results, alerts = [], warnings, held } = report;
  const { files, rows } = intakeOf(report);
  const verdict = interrupted ? 'was interrupted' : ok ? 'finished' : 'failed';
  const head = `Run ${run_id} (${TRIGGERS[trigger]}) ${verdict} in ${elapsed_time.toFixed(1)}s:`;
  const notable = results.filter((result) => isFailure(result) || result.refused || result.warnings);
  return [
    `${paint(ok ? 'green' : 'red', head)} ${plural(files, 'file')}, ${plural(rows, 'row')}; ${tally(results)}.`,
    ...notable.map((result) => formatResult(result)),
    ...(held.length > 0 ? [paint('yellow', `Not published: ${held.map(({ name }) => name).join(', ')}`)] : []),
    ...changeLines(alerts),
    ...warningLines(warnings),
  ];
}

function warningLines(warnings: readonly string[]): string[] {
  return warnings.map((warning) => paint('yellow', `warning: ${warning}`));
}
