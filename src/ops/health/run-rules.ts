import type { CompiledProject } from '../../compile/compiled.js';
import { sum } from '../../core/collections.js';
import { messageOf, plural } from '../../core/diagnostics.js';
import { needsAlert, type RunReport } from '../../nodes/results.js';
import type { Finding, RuleResult } from '../../store/state/alerts.js';
import { SUCCESS_RULE } from '../alerts/rules.js';

/** How a run ended: with a report, or with an error that stopped it. */
export type RunEnding = { readonly report: RunReport } | { readonly error: unknown };

const WHOLE_RUN = 'run';

/** The built-in rules about the outcome of a run. */
export function evaluateRunRules(ending: RunEnding, compiled: CompiledProject): RuleResult[] {
  if ('error' in ending) {
    const findings = [{ subject: WHOLE_RUN, message: `the run stopped: ${messageOf(ending.error)}` }];
    return [{ rule: 'run_failed', findings, covers: () => false }];
  }
  const { report } = ending;
  const tried = new Set(report.results.filter(({ status }) => status !== 'skipped').map(({ name }) => name));
  // What a run left out or skipped has not recovered. What left the project has.
  const covers = (subject: string): boolean => tried.has(subject) || !isInProject(subject, compiled);
  const failures = (ofPush: boolean): Finding[] =>
    report.results
      .filter((result) => needsAlert(result) && (result.resource_type === 'push') === ofPush)
      .map(({ name, message = 'it failed' }) => ({ subject: name, message }));
  const isAlways = compiled.project.operations.alerts.built_in.run_succeeded.when === 'always';
  return [
    { rule: 'run_failed', findings: failures(false), covers },
    { rule: 'push_failed', findings: failures(true), covers },
    { rule: SUCCESS_RULE, findings: success(report, isAlways) },
  ];
}

/** Whether a run still has a result of this name. */
export function isInProject(subject: string, { graph, project, pushes, outputs }: CompiledProject): boolean {
  return (
    graph.has(subject) ||
    project.feeds.some(({ enabled, name }) => enabled && subject === `raw.${name}`) ||
    pushes.some(({ documents }) => documents.some(({ name }) => name === subject)) ||
    outputs.some(({ isActive, name }) => isActive && name === subject)
  );
}

export function intakeOf({ results }: RunReport): { files: number; rows: number } {
  const loaded = results.filter(({ name }) => name.startsWith('standard.'));
  return { files: sum(results.map(({ files = 0 }) => files)), rows: sum(loaded.map(({ rows = 0 }) => rows)) };
}

function success(report: RunReport, isAlways: boolean): Finding[] {
  const { files, rows } = intakeOf(report);
  if (!report.ok || (files === 0 && !isAlways)) return [];
  const message = `${plural(files, 'new file')}, ${plural(rows, 'row')} loaded and ${plural(report.published.length, 'table')} published in ${report.elapsed_time.toFixed(1)}s`;
  return [{ subject: `run ${report.run_id}`, message }];
}
