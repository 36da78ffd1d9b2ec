import type { CompiledProject } from './compile/compiled.js';
import { type Manifest, toManifest } from './compile/manifest.js';
import { pasteableSql } from './compile/resolve.js';
import type { RunReport } from './nodes/results.js';
import type { CloneReport, CloneRequest } from './ops/clone/clone.js';
import { projectStatus, type StatusReport } from './ops/health/status.js';
import { type JobReport, runJob } from './ops/job.js';
import type { PlanOptions, PlanReport } from './ops/plan/plan.js';
import type { ReconcileOptions } from './ops/reconcile/pushes.js';
import type { LoadOptions, Project } from './project/load.js';
import type { Reconciliation } from './push/proof/report.js';
import { compileProject } from './runner/compile.js';
import { loadProject } from './runner/load.js';
import type { RunOptions } from './runner/options.js';
import { readDecisions } from './store/decisions/log.js';

export type { Manifest, ManifestNode } from './compile/manifest.js';
export { ConfigError, type Diagnostic, type Position } from './core/diagnostics.js';
export type { Held, NodeResult, RefusedFile, RunEvent, Status } from './nodes/results.js';
export type { CloneReport, CloneRequest } from './ops/clone/clone.js';
export type { ApproveRequest } from './ops/decisions/approve.js';
export type { CloseRequest } from './ops/decisions/close.js';
export {
  approve,
  close,
  correct,
  type Decide,
  dismiss,
  erase,
  forbid,
  pin,
  retract,
  undo,
} from './ops/decisions/commands.js';
export type { CorrectRequest } from './ops/decisions/correct.js';
export type { DecideOptions, DecisionReport } from './ops/decisions/decide.js';
export type { DismissRequest } from './ops/decisions/dismiss.js';
export type { EraseRequest } from './ops/decisions/erase.js';
export type { FileRequest } from './ops/decisions/files.js';
export type { MatchRequest } from './ops/decisions/match.js';
export type { UndoRequest } from './ops/decisions/undo.js';
export type { Diff, Example, Sum, TableDiff } from './ops/diff/result.js';
export type { PlanOptions, PlanReport } from './ops/plan/plan.js';
export type { ReconcileOptions } from './ops/reconcile/pushes.js';
export type { Reconciliation } from './push/proof/report.js';
export type { Command } from './runner/commands.js';
export type { Alert, AlertChange } from './store/state/alerts.js';
export type { CompiledProject, JobReport, LoadOptions, Project, RunOptions, RunReport, StatusReport };

/** Reads and validates a project's files. Throws a ConfigError that lists every problem. */
export function load(options?: LoadOptions): Project {
  return loadProject(options);
}

/** Turns a project into a graph of SQL. Opens no database. Throws a ConfigError that lists every problem. */
export function compile(project: Project): CompiledProject {
  return compileProject(project);
}

/** The graph as plain data, as in `target/manifest.json`. */
export function manifest(compiled: CompiledProject): Manifest {
  return toManifest(compiled);
}

/** A model's or test's SQL, as in `target/compiled`. A seed has none. */
export function compiledSql({ graph, project }: CompiledProject, name: string): string | undefined {
  return pasteableSql(graph.get(name), graph, readDecisions(project.target.dataDir));
}

/** Runs a command, by default the whole job. A failed model, test or file is in the report, and does not throw. */
export function run(compiled: CompiledProject, options?: RunOptions): Promise<JobReport> {
  return runJob(compiled, options);
}

/** The health of each feed, the last run and the open alerts. Reads only the published warehouse. */
export function status(compiled: CompiledProject): Promise<StatusReport> {
  return projectStatus(compiled);
}

/** Makes the target's store a clone of another target's. */
export async function clone(compiled: CompiledProject, request: CloneRequest): Promise<CloneReport> {
  return (await import('./ops/clone/clone.js')).cloneStore(compiled, request);
}

/** What the whole job would change and push, tried on a throwaway clone. */
export async function plan(compiled: CompiledProject, options?: PlanOptions): Promise<PlanReport> {
  return (await import('./ops/plan/plan.js')).planProject(compiled, options);
}

/** Proves each master file's books, from the delivered files to NetSuite. */
export async function reconcile(compiled: CompiledProject, options?: ReconcileOptions): Promise<Reconciliation[]> {
  return (await import('./ops/reconcile/pushes.js')).reconcilePushes(compiled, options);
}
