import path from 'node:path';
import { writeArtifacts } from '../compile/artifacts.js';
import { formatDiagnostic, messageOf } from '../core/diagnostics.js';
import { redact } from '../core/secrets.js';
import { type IngestPlan, planIngest } from '../feeds/ingest/ingest.js';
import { Journal } from '../nodes/journal.js';
import { isFailure, type RunReport } from '../nodes/results.js';
import { Staleness } from '../nodes/staleness.js';
import { awaitsRelease, planOutputs } from '../push/run/output-plan.js';
import { outputStage } from '../push/run/output-stage.js';
import { type PushReport, planPushes, pushStage } from '../push/run/stage.js';
import { recordUnsent } from '../push/run/unsent.js';
import type { Engine } from '../store/engine.js';
import { rethrowWithAdvice } from '../store/faults.js';
import { CATALOGUE_FILE } from '../store/layout.js';
import { openEngine } from '../store/open.js';
import { endRun, startRun } from '../store/state/runs.js';
import { behindNames } from './behind.js';
import type { CompiledProject } from './compile.js';
import { executePlan } from './execute.js';
import { isIncident } from './incident.js';
import { openMatters, openRejects, standingRefusals } from './open-matters.js';
import { type Chosen, choose, type RunOptions } from './options.js';
import { completePlan, onlyPushes } from './plan.js';
import { pruneRemoved } from './prune.js';
import { recordReconciliations } from './reconciliations.js';
import { recoverStore } from './recovery/recover.js';
import { writeRunResults } from './run-results.js';
import { RunTracker } from './run-state.js';
import { ingestStage, prepareRelease } from './stages.js';

export interface ProjectReport extends RunReport {
  readonly pushes?: readonly PushReport[];
  /** Under watch, when an output that was put off is due. */
  readonly push_due_at?: string;
}

type Ending = Pick<
  ProjectReport,
  'ok' | 'interrupted' | 'published' | 'held' | 'quarantine' | 'open' | 'pushes' | 'push_due_at'
>;

interface Run {
  readonly id: number;
  readonly compiled: CompiledProject;
  readonly options: RunOptions;
  readonly engine: Engine;
  readonly journal: Journal;
  deliveries: number;
  published: readonly string[];
}

/**
 * Runs one command. A failure of a model, test or file is in the report. It throws a ConfigError when nothing could
 * run, and any other error when the store itself fails.
 */
export async function runProject(compiled: CompiledProject, options: RunOptions = {}): Promise<ProjectReport> {
  const { command = 'all', signal } = options;
  const tracker = new RunTracker(compiled.project.target.dataDir, command);
  try {
    return await runInStore(compiled, options, tracker).catch(rethrowWithAdvice);
  } catch (error) {
    if (tracker.hasStarted || (command === 'all' && !signal?.aborted && isIncident(error, compiled.project)))
      tracker.finished('error', {}, redact(messageOf(error)));
    throw error;
  }
}

async function runInStore(compiled: CompiledProject, options: RunOptions, tracker: RunTracker): Promise<ProjectReport> {
  const clock = performance.now();
  const { project, functionsSql } = compiled;
  const { command = 'all', signal } = options;
  const chosen = choose(compiled, options);
  const ingestPlan = { ...planIngest(project, chosen.feeds), isReady: options.isReady, streams: options.streams };
  if (project.target.cluster) await (await import('./cluster-sql.js')).checkForCluster(compiled, chosen.nodes, signal);
  const journal = new Journal(options.onEvent);
  journal.warn(...project.warnings.map(formatDiagnostic));

  const engine = await openEngine({ target: project.target, projectDir: project.dir, functionsSql, command, signal });
  let isClean = false;
  try {
    engine.anticipatePublish();
    journal.warn(...(await recoverStore(engine, compiled, options)));
    await recordReconciliations(engine);
    const run = {
      id: await startRun(engine.ledger, command, project.target.name),
      compiled,
      options,
      engine,
      journal,
      deliveries: 0,
      published: [],
    };
    tracker.started(run.id);
    const ending = await runStages(run, chosen, ingestPlan).catch((error) => endEarly(run, error));
    isClean = ending.ok;
    const report = {
      ...ending,
      run_id: run.id,
      results: journal.results,
      warnings: journal.warnings,
      warehouse: path.join(project.target.dataDir, CATALOGUE_FILE),
      elapsed_time: Math.round(performance.now() - clock) / 1000,
    };
    // The manifest is written last, so that `--state target` can compare with the one before.
    writeArtifacts(compiled);
    writeRunResults(compiled, options, report);
    tracker.finished(ending.interrupted ? 'interrupted' : ending.ok ? 'success' : 'error', report);
    return report;
  } finally {
    await engine.close(isClean);
  }
}

async function runStages(run: Run, chosen: Chosen, ingestPlan: IngestPlan): Promise<Ending> {
  const { compiled, engine, journal, options } = run;
  const { command = 'all', fullRefresh = false, signal } = options;
  const { graph, project } = compiled;
  if (ingestPlan.feeds.length > 0) run.deliveries = await ingestStage(ingestPlan, project, engine, journal, signal);

  const context = { compiled, engine, fullRefresh, signal, staleness: await Staleness.load(graph, engine.ledger) };
  if (!onlyPushes(command)) await pruneRemoved(context);
  const plan = completePlan(command, chosen.nodes, graph, context.staleness.records);
  const documents = chosen.pushes.flatMap((push) => push.documents);
  journal.announce(journal.results.length + plan.length + documents.length + chosen.outputs.length);
  await executePlan(plan, context, journal, { trustPasses: command !== 'test' });
  signal?.throwIfAborted();

  const release = await prepareRelease(context, journal, options);
  // Only `retry` names a document's push itself, and it does so to have the refused records tried again.
  const pushOptions = { retryFailed: documents.some(({ name }) => options.only?.includes(name)), ...options.push };
  const pushRun = {
    id: run.id,
    context,
    journal,
    options: pushOptions,
    isDryRun: command === 'push --dry-run',
    isWatched: options.patient ?? false,
    reasons: new Map(),
  };
  const pushPlans = await planPushes(chosen.pushes, pushRun);
  const outputPlans = await planOutputs(chosen.outputs, pushRun);
  // Only what readers see is pushed. With nothing to push, publishing once is enough.
  const publishesFirst =
    !onlyPushes(command) &&
    (pushPlans.some(({ due }) => due.length > 0) || awaitsRelease(outputPlans, release, pushRun));
  const published = release.nodes.map(({ name }) => name);
  if (publishesFirst) {
    journal.warn(...(await engine.publish(release)));
    run.published = published;
    engine.anticipatePublish();
  }
  // NetSuite may take minutes, so it comes last.
  const outputs = await outputStage(outputPlans, pushRun);
  const pushes = [...outputs.reports, ...(await pushStage(pushPlans, pushRun))];
  if (!pushRun.isDryRun) await recordUnsent(pushRun);

  const ok = release.held.length === 0 && !journal.results.some((result) => isFailure(result) || result.refused);
  journal.warn(...(await standingRefusals(engine.ledger, journal.results)));
  // The run is recorded first, so that the release shows it.
  await endRun(engine.ledger, run.id, {
    status: ok ? 'success' : 'error',
    deliveries: run.deliveries,
    results: journal.results,
  });
  journal.warn(...(await engine.publish(publishesFirst ? { ...release, nodes: [], freeze: [] } : release)));
  return {
    ok,
    interrupted: false,
    published,
    pushes: pushes.length > 0 ? pushes : undefined,
    push_due_at: outputs.dueAt,
    held: release.held,
    quarantine: await openRejects(engine.ledger),
    open: await openMatters(engine.ledger, compiled, await behindNames(context, outputPlans)),
  };
}

async function endEarly({ id, engine, journal, options, deliveries, published }: Run, error: unknown): Promise<Ending> {
  const interrupted = options.signal?.aborted ?? false;
  const end = { deliveries, results: journal.results, message: interrupted ? undefined : redact(messageOf(error)) };
  // When the disk is full this fails too, and the first error is the one to tell.
  await endRun(engine.ledger, id, { ...end, status: interrupted ? 'interrupted' : 'error' }).catch(() => undefined);
  if (!interrupted) throw error;
  return { ok: false, interrupted, published, held: [] };
}
