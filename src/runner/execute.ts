import { setMaxListeners } from 'node:events';
import type { CompiledProject } from '../compile/compiled.js';
import type { Node } from '../compile/nodes.js';
import { messageOf } from '../core/diagnostics.js';
import { redact } from '../core/secrets.js';
import type { RunContext } from '../nodes/context.js';
import type { Journal } from '../nodes/journal.js';
import type { Held } from '../nodes/results.js';
import { isFailure, type RunReport } from '../nodes/results.js';
import { Staleness } from '../nodes/staleness.js';
import { readCloneRecord } from '../store/clone-record.js';
import type { Decision } from '../store/decisions/decision.js';
import type { Release } from '../store/publisher.js';
import type { RunEnd } from '../store/state/runs.js';
import { endRun } from '../store/state/runs.js';
import type { Store } from '../store/store.js';
import { buildNodes } from './build.js';
import { withRequired } from './commands.js';
import { takeInDecisions } from './decisions.js';
import type { Eraser } from './erase/eraser.js';
import { unfinishedErasures } from './erase/progress.js';
import { ingestStage } from './ingest.js';
import { behindNames, earlierRefusals, openIssues, openRejects } from './open-issues.js';
import type { RunOptions } from './options.js';
import type { Stage } from './plan.js';
import { pruneRemoved } from './prune.js';
import { type PushEnding, runPushStage } from './push.js';
import { prepareRelease } from './release.js';

export type Ending = Pick<RunReport, 'ok' | 'interrupted' | 'published' | 'held' | 'quarantine' | 'open'> &
  Pick<PushEnding, 'pushes' | 'push_due_at'>;

interface Run {
  readonly id: number;
  readonly compiled: CompiledProject;
  readonly options: RunOptions;
  readonly store: Store;
  readonly journal: Journal;
}

/** Carries out the stages of one run, and keeps what each leaves for the next. */
export class Executor {
  #context?: RunContext;
  #deliveries = 0;
  #decisions: readonly Decision[] = [];
  /** What readers are yet to be shown. */
  #release: Release = { nodes: [], freeze: [], names: [] };
  #held: readonly Held[] = [];
  #published: readonly string[] = [];
  #pushed: PushEnding = { notDue: [] };
  /** Only while an erasure is unfinished. */
  #eraser?: Eraser;

  constructor(private readonly run: Run) {}

  async execute(stages: readonly Stage[]): Promise<Ending> {
    const { store, compiled, options } = this.run;
    // Every feed listens to this one signal, which Node would report as a leak.
    if (options.signal) setMaxListeners(0, options.signal);
    try {
      for (const stage of stages) await this.#executeStage(stage);
      const { notDue, ...pushed } = this.#pushed;
      const behind = await behindNames(await this.#loadContext(), notDue);
      const ending = {
        ok: this.#isOk(),
        interrupted: false,
        published: this.#published,
        ...pushed,
        held: this.#held,
        quarantine: await openRejects(store.stateDb),
        open: await openIssues(store.stateDb, compiled, behind, this.#decisions),
      };
      if (!this.#eraser) return ending;
      const erasures = await this.#eraser.conclude(notDue, ending.ok);
      return { ...ending, open: [...ending.open.filter(({ kind }) => kind !== 'erasing'), ...erasures] };
    } catch (error) {
      return this.#endEarly(error);
    }
  }

  async #executeStage(stage: Stage): Promise<void> {
    const { id, compiled, options, store, journal } = this.run;
    const { command = 'all', signal } = options;
    if (stage.kind === 'ingest') {
      this.#deliveries = await ingestStage(stage.plan, compiled.project, store, journal, signal);
      return;
    }
    if (stage.kind === 'decisions') return this.#resumeErasures(await this.#takeInDecisions());
    const context = await this.#loadContext();
    switch (stage.kind) {
      case 'prune':
        return pruneRemoved(context);
      case 'build': {
        const nodes = withRequired(command, stage.nodes, compiled.graph, context.staleness);
        journal.announce(journal.results.length + nodes.length + stage.pushes);
        const eraser = this.#eraser;
        const beforeBuild = eraser && ((node: Node): Promise<void> => eraser.tables.beforeBuild(node));
        await buildNodes(nodes, context, journal, { trustPasses: command !== 'test', beforeBuild });
        signal?.throwIfAborted();
        return eraser?.tables.afterBuild(journal.results);
      }
      case 'release': {
        const { held, ...release } = await prepareRelease(context, journal, options);
        this.#held = held;
        this.#release = release;
        return;
      }
      case 'push': {
        const publish = async (): Promise<void> => {
          await this.#publish();
          store.publisher.prepare();
        };
        // An output may copy a log, and must get it without the erased values.
        if (this.#eraser && compiled.outputs.length > 0) await publish();
        this.#pushed = await runPushStage(stage, { id, context, journal, options, release: this.#release, publish });
        return this.#eraser?.sinks.clear(stage.pushes);
      }
      case 'publish':
        journal.warn(...(await earlierRefusals(store.stateDb, journal.results)));
        // The run is recorded first, so that the release shows it.
        await this.#record(this.#isOk() ? 'success' : 'error');
        await this.#eraser?.beforePublish();
        await this.#publish();
        if (await this.#eraser?.tables.blankHeldBack(journal.results)) await this.#publish();
    }
  }

  /** Gives the feeds whose deliveries could not be searched for erased records. */
  async #takeInDecisions(): Promise<readonly string[]> {
    const { compiled, options, store, journal } = this.run;
    const { decisions, warnings } = await takeInDecisions(store, compiled.project, options.repair);
    this.#decisions = decisions;
    journal.warn(...warnings);
    if (!decisions.some(({ kind }) => kind === 'erase') || options.command === 'push --dry-run') return [];
    const erased = await (await import('../feeds/erase/erase.js')).eraseInRaw(await this.#loadContext());
    journal.warn(...erased.warnings);
    // Erasing changes what is stale, and may have changed a decision.
    this.#context = undefined;
    return erased.files > 0 ? this.#takeInDecisions() : erased.unsearched;
  }

  async #resumeErasures(unsearched: readonly string[]): Promise<void> {
    const { id, compiled, options, store, journal } = this.run;
    if (options.command === 'push --dry-run' || compiled.project.target.isThrowaway) return;
    const erasures = await unfinishedErasures(store, this.#decisions);
    if (erasures.length === 0) return;
    const { Eraser } = await import('./erase/eraser.js');
    this.#eraser = await Eraser.start({ id, context: await this.#loadContext(), journal, erasures, unsearched });
  }

  /** What is stale depends on the deliveries, so this is first asked for after they have landed. */
  async #loadContext(): Promise<RunContext> {
    if (this.#context) return this.#context;
    const { compiled, store, options } = this.run;
    const { fullRefresh = false, signal } = options;
    const clone = readCloneRecord(store.dataDir);
    this.#context = {
      compiled,
      store,
      decisions: this.#decisions,
      barred: clone && (await import('./clone-limits.js')).barredInClone(compiled, clone),
      fullRefresh,
      signal,
      staleness: await Staleness.load(compiled.graph, store.stateDb, this.#decisions),
    };
    return this.#context;
  }

  async #publish(): Promise<void> {
    const { store, journal } = this.run;
    const release = this.#release;
    journal.warn(...(await store.publisher.publish(release)));
    this.#published = [...this.#published, ...release.nodes.map(({ name }) => name)];
    this.#release = { ...release, nodes: [], freeze: [] };
  }

  #isOk(): boolean {
    return this.#held.length === 0 && !this.run.journal.results.some((result) => isFailure(result) || result.refused);
  }

  #record(status: RunEnd['status'], message?: string): Promise<void> {
    const { id, store, journal } = this.run;
    return endRun(store.stateDb, id, { status, deliveries: this.#deliveries, results: journal.results, message });
  }

  async #endEarly(error: unknown): Promise<Ending> {
    const interrupted = this.run.options.signal?.aborted ?? false;
    const recorded = interrupted ? this.#record('interrupted') : this.#record('error', redact(messageOf(error)));
    // When the disk is full this fails too, and the first error is the one to tell.
    await recorded.catch(() => undefined);
    if (!interrupted) throw error;
    return { ok: false, interrupted, published: this.#published, held: [] };
  }
}
