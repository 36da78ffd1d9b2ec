import { writeTargetFile } from '../compile/artifacts.js';
import type { CompiledProject } from '../compile/compiled.js';
import type { NodeResult, RunEvent } from '../nodes/results.js';
import type { AlertReport } from '../ops/health/check-alerts.js';
import { type JobReport, runJob } from '../ops/job.js';
import type { RunOptions } from '../runner/options.js';
import { describeStage, planRun } from '../runner/plan.js';
import type { Flags } from './definition.js';
import { printError, printJson } from './output/print.js';
import { type Listing, Progress } from './output/progress.js';
import { printAttention, printSummary } from './output/summary.js';
import { printFirstSteps } from './project.js';

type ReportFlags = Flags & { readonly junit?: string; readonly verbose?: boolean };

/** Runs a command for a person or a machine. Gives the exit code. */
export async function runAndReport(
  compiled: CompiledProject,
  options: RunOptions,
  flags: ReportFlags,
): Promise<number> {
  const onAlerts = ({ warnings }: AlertReport): void => {
    for (const warning of warnings) printError(`warning: ${warning}`);
  };
  const run = async (onEvent?: RunOptions['onEvent']): Promise<JobReport> => {
    const report = await runJob(compiled, { ...options, onEvent, onAlerts });
    if (flags.junit) writeTargetFile('.', flags.junit, (await import('./output/junit.js')).junitXml(report));
    return report;
  };
  if (flags.json) {
    const report = await run();
    printJson(report);
    return report.ok ? 0 : 1;
  }

  const progress = new Progress(listingOf(options, flags));
  let owesStages = flags.verbose;
  const onEvent = (event: RunEvent): void => {
    // The run plans first, since it has to record and alert on a plan that fails.
    if (owesStages) progress.say(`Stages: ${planRun(compiled, options).map(describeStage).join(', ')}.`);
    owesStages = false;
    progress.onEvent(event);
  };
  const report = await run(onEvent)
    .finally(() => progress.stop())
    .catch((error) => {
      if (progress.isLong) printAttention({ results: progress.results });
      throw error;
    });
  if (progress.isLong) printAttention(report);
  printSummary(report);
  printFirstSteps(compiled);
  return report.ok ? 0 : 1;
}

function listingOf({ command, select, signal }: RunOptions, { verbose = false }: ReportFlags): Listing {
  const isListed = ({ status }: NodeResult): boolean => {
    if (status === 'skipped') return !signal?.aborted;
    if (verbose || select !== undefined || command === 'test') return true;
    return status !== 'no-op' && status !== 'pass';
  };
  // The lines are what these were asked for: each test's result, and what each output would be sent.
  return { isListed, always: verbose || command === 'test' || command === 'push --dry-run' };
}
