import { writeTargetFile } from '../compile/artifacts.js';
import type { CompiledProject } from '../compile/compiled.js';
import type { NodeResult, RunEvent } from '../nodes/results.js';
import type { AlertReport } from '../ops/health/check-alerts.js';
import { runJob } from '../ops/job.js';
import type { RunOptions } from '../runner/options.js';
import type { Flags } from './definition.js';
import { changeLines, printSection } from './output/alerts.js';
import { printError, printJson } from './output/print.js';
import { Progress } from './output/progress.js';
import { printSummary } from './output/summary.js';

/** Shows progress while work goes on, unless the result is wanted as JSON. */
export async function withProgress<T>(
  flags: Flags,
  isNews: (result: NodeResult) => boolean,
  work: (onEvent?: (event: RunEvent) => void) => Promise<T>,
): Promise<T> {
  const progress = flags.json ? undefined : new Progress(isNews);
  try {
    return await work(progress?.onEvent);
  } finally {
    progress?.stop();
  }
}

/** Runs a command for a person or a machine. Gives the exit code. */
export async function runAndReport(
  compiled: CompiledProject,
  options: RunOptions,
  flags: Flags & { junit?: string },
): Promise<number> {
  const isNews = ({ status }: NodeResult): boolean => {
    // A passing test is news only when testing is all that was asked for.
    if (status === 'pass') return options.command === 'test';
    return status === 'skipped' ? !options.signal?.aborted : status !== 'no-op';
  };
  const onAlerts = ({ warnings }: AlertReport): void => {
    for (const warning of warnings) printError(`warning: ${warning}`);
  };
  const report = await withProgress(flags, isNews, (onEvent) => runJob(compiled, { ...options, onEvent, onAlerts }));
  if (flags.junit) writeTargetFile('.', flags.junit, (await import('./output/junit.js')).junitXml(report));
  if (flags.json) printJson(report);
  else {
    printSection('Alerts', changeLines(report.alerts ?? []));
    printSummary(report, flags);
  }
  return report.ok ? 0 : 1;
}
