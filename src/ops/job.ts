import type { CompiledProject } from '../compile/compiled.js';
import { messageOf } from '../core/diagnostics.js';
import type { Project } from '../project/load.js';
import { isIncident } from '../runner/incident.js';
import type { RunOptions } from '../runner/options.js';
import { type ProjectReport, runProject } from '../runner/run.js';
import type { AlertChange } from '../store/state/alerts.js';
import { channelNames } from './alerts/rules.js';
import { resolveChannel } from './alerts/send.js';
import { type AlertReport, checkAlerts } from './health/check-alerts.js';
import { compileCustomRules } from './health/custom-rules.js';

interface JobOptions extends RunOptions {
  /** Whether to check the alerts after this run. Micro-batches come too often to do so every time. */
  readonly checksAlertsAfter?: (report: ProjectReport) => boolean;
  /** Hears what came of the alerts when the run throws, and so gives no report. */
  readonly onAlerts?: (alerts: AlertReport) => void;
}

export interface JobReport extends ProjectReport {
  /** The alerts that fired, escalated or cleared. Only `all` has them. */
  readonly alerts?: readonly AlertChange[];
}

/** Runs one command. The whole job, `all`, ends with its alerts, also when it throws. */
export async function runJob(compiled: CompiledProject, options: JobOptions = {}): Promise<JobReport> {
  const { command = 'all', patient, signal } = options;
  if (command !== 'all') return runProject(compiled, options);
  compileCustomRules(compiled);
  const report = await runProject(compiled, options).catch(async (error) => {
    if (!signal?.aborted && isIncident(error, compiled.project)) {
      const alerts = await checkAlerts(compiled, { ending: { error }, patient, signal });
      options.onAlerts?.(alerts);
    }
    throw error;
  });
  if (report.interrupted || options.checksAlertsAfter?.(report) === false) return report;
  const { changes, warnings } = await checkAlerts(compiled, { ending: { report }, patient, signal });
  return {
    ...report,
    alerts: changes,
    warnings: [...report.warnings, ...warnings, ...unusableChannels(compiled.project)],
  };
}

/** Said on every run, so that it is not found out on the day that an alert fires. */
function unusableChannels(project: Project): string[] {
  return channelNames(project).flatMap((name) => {
    try {
      resolveChannel(project, name);
      return [];
    } catch (error) {
      return `alerts cannot be sent to ${name}: ${messageOf(error)}`;
    }
  });
}
