import type { CompiledProject } from '../../compile/compiled.js';
import { sum } from '../../core/collections.js';
import { unlessWrong } from '../../core/session.js';
import { type Held, isFailure, type NodeResult, type OpenIssue } from '../../nodes/results.js';
import { hasPersonalValues, type PushCounts, type PushReview } from '../../push/review.js';
import type { RunOptions } from '../../runner/options.js';
import { type ProjectReport, runProject } from '../../runner/run.js';
import { readDecisions } from '../../store/decisions/log.js';
import { readRelease, readStateDb, readWarehouse } from '../../store/open.js';
import { type ThrowawayClone, withThrowawayClone } from '../clone/throwaway.js';
import { diffReleases } from '../diff/diff.js';
import type { Diff, TableDiff } from '../diff/result.js';
import { planFolder, writePlanFolder } from './folder.js';
import { changedFiles, intakeOf, NO_INTAKE, newDecisions, type PlannedDecision, type PlannedFile } from './intake.js';
import { type PlannedOutput, plannedOutputs } from './outputs.js';

export type PlanOptions = Pick<RunOptions, 'select' | 'exclude' | 'state' | 'fullRefresh' | 'signal' | 'onEvent'>;

export type PlannedResult = Pick<
  NodeResult,
  'name' | 'resource_type' | 'status' | 'message' | 'failures' | 'warnings' | 'sample'
>;

export interface PlannedPush extends Omit<PushReview, 'files' | 'covered'> {
  /** Such as `NetSuite 1234567_SB1`. */
  readonly target: string;
}

/** What `run all` would do now. */
export interface PlanReport extends Diff {
  /** Whether that run would succeed, and every table could be compared. */
  readonly ok: boolean;
  readonly plan_id: string;
  readonly target: string;
  readonly folder: string;
  readonly files: readonly PlannedFile[];
  readonly decisions: readonly PlannedDecision[];
  readonly failing_tests: readonly PlannedResult[];
  /** Whatever else would fail, warn or be skipped. */
  readonly results: readonly PlannedResult[];
  readonly held: readonly Held[];
  /** How the tables that a failing test holds back would have changed. */
  readonly held_tables: readonly TableDiff[];
  readonly push: PushCounts;
  /** How many records go only if this plan is approved. */
  readonly needs_approval: number;
  readonly pushes: readonly PlannedPush[];
  /** What is open in the documents that have nothing new to send. */
  readonly still_open: readonly OpenIssue[];
  readonly outputs: readonly PlannedOutput[];
  readonly warnings: readonly string[];
}

/** Tries `run all` on a throwaway clone. It changes nothing but `target/`, and makes no request to a sink. */
export function planProject(compiled: CompiledProject, options: PlanOptions = {}): Promise<PlanReport> {
  return withThrowawayClone(compiled, { signal: options.signal }, (clone) => planIn(clone, options));
}

async function planIn(clone: ThrowawayClone, options: PlanOptions): Promise<PlanReport> {
  const { compiled } = clone;
  const { dir, target } = compiled.project;
  const { signal } = options;
  // A store of an earlier release may lack a view until a run has opened it.
  const before = (await readStateDb(target, (stateDb) => unlessWrong(intakeOf(stateDb, compiled)))) ?? NO_INTAKE;
  const report = await runProject(compiled, { ...options, command: 'all' });
  signal?.throwIfAborted();
  const after = await readWarehouse(target, (session) => intakeOf(session, compiled), signal);
  const diff = await diffReleases(compiled, clone.before, await readRelease(target), { signal });

  const reviews = (report.pushes ?? []).flatMap(({ target: label, review }) => (review ? { ...review, label } : []));
  const plan_id = writePlanFolder(dir, target.name, reviews);
  const total = (action: keyof PushCounts): number => sum(reviews.map(({ counts }) => counts[action]));
  const results = noteworthy(report, compiled);
  const failing_tests = results.filter((one) => isFailure(one) && one.resource_type.endsWith('test'));
  const compared = report.results.filter(
    ({ resource_type, status }) => resource_type === 'push' && status === 'success',
  );
  const wouldPush = reviews.every(({ stop, problems }) => !stop && !problems.some(({ fails_run }) => fails_run));
  const outputs = await plannedOutputs(compiled, report);
  // Last, since it publishes in the clone what the run would not.
  const held = failing_tests.length > 0 ? await heldTables(clone, report.held, diff, options) : undefined;
  return {
    ok: report.ok && wouldPush && diff.not_compared.length === 0,
    plan_id,
    target: target.name,
    folder: planFolder(dir, plan_id),
    files: changedFiles(before, after),
    decisions: newDecisions(readDecisions(target.dataDir), before, after, compiled),
    ...diff,
    not_compared: [...diff.not_compared, ...(held?.not_compared ?? [])],
    failing_tests,
    results: results.filter((one) => !failing_tests.includes(one)),
    held: report.held,
    push: { create: total('create'), update: total('update'), delete: total('delete') },
    needs_approval: sum(reviews.map((review) => review.needs_approval)),
    pushes: reviews.map(({ files: _files, covered: _covered, label, ...review }) => ({ target: label, ...review })),
    still_open: (report.open ?? []).filter(
      ({ subject }) => subject.startsWith('push.') && !compared.some(({ name }) => name === subject),
    ),
    outputs,
    held_tables: held?.tables ?? [],
    warnings: report.warnings,
  };
}

function noteworthy({ results }: ProjectReport, compiled: CompiledProject): PlannedResult[] {
  const showsRows = !hasPersonalValues(compiled);
  return results
    .filter((one) => isFailure(one) || one.status === 'warn' || one.status === 'skipped' || one.warnings)
    .map(({ name, resource_type, status, message, failures, warnings, sample }) => ({
      ...{ name, resource_type, status, message, failures, warnings },
      sample: showsRows ? sample : undefined,
    }));
}

/** The held tables are built already, so this costs only what the failing test kept from being built. */
async function heldTables(
  { compiled, before }: ThrowawayClone,
  held: readonly Held[],
  shown: Diff,
  { select, exclude, state, signal }: PlanOptions,
): Promise<Diff | undefined> {
  if (held.length === 0) return undefined;
  const { graph, project } = compiled;
  const names = held.map(({ name }) => name);
  const selected = [...names, ...graph.descendants(names)].filter(
    (name) => !shown.tables.some((one) => one.name === name),
  );
  await runProject(compiled, { command: 'models', publishUntested: true, select, exclude, state, signal });
  signal?.throwIfAborted();
  return diffReleases(compiled, before, await readRelease(project.target), { selected, signal });
}
