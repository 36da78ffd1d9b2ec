import type { CompiledOutput, PushedDocument, PushItem } from '../../compile/compiled.js';
import { listed, messageOf } from '../../core/diagnostics.js';
import type { Journal } from '../../nodes/journal.js';
import { erasedRecords } from '../../push/erased.js';
import { fingerprintOf } from '../../push/gate.js';
import { allDocuments } from '../../push/records/job.js';
import { sourcesOf } from '../../push/select.js';
import type { Push } from '../../push/sink.js';
import { forgetOutput, loadOutputStates } from '../../store/state/outputs.js';
import { readsLogs } from './carriers.js';
import type { EraseJob, Left } from './job.js';
import type { TableEraser } from './tables.js';
import { messageScrubber } from './values.js';

/** Takes an erasure to where documents and outputs are pushed. The ordinary push does most of it. */
export class SinkEraser {
  constructor(
    private readonly job: EraseJob,
    private readonly tables: TableEraser,
    private readonly setting: { readonly id: number; readonly journal: Journal },
  ) {}

  /** Call it after the push. */
  async clear(pushes: readonly Push[]): Promise<void> {
    for (const push of pushes)
      for (const pushed of this.#documents().filter((one) => push.items.includes(one) && !this.job.isDone(one.name)))
        await this.#clear(push, pushed).catch((error) => {
          this.job.context.signal?.throwIfAborted();
          this.job.obstacles.set(pushed.name, `could not be cleared: ${messageOf(error)}`);
        });
  }

  async #clear(push: Push, pushed: PushedDocument): Promise<void> {
    const { job, setting } = this;
    const { context } = job;
    const { graph } = context.compiled;
    const sender = await push.sink.load();
    const isSettled =
      (await this.tables.areErased(sourcesOf(pushed, graph))) &&
      Boolean(await sender.isPushed?.(push, pushed, context));
    const erased = erasedRecords(pushed.document, graph, job.erasures);
    // What cannot be pushed yet is cleared meanwhile, and looked at again once it is.
    const step = isSettled ? pushed.name : `${pushed.name} meanwhile`;
    if (job.isDone(step)) return;
    if (erased && sender.erase) {
      const scrub = messageScrubber((await job.erased()).values);
      const { refused, closed } = await sender.erase(
        push,
        { pushed, erased, isSettled, runId: setting.id, scrub },
        context,
      );
      if (closed.length > 0)
        setting.journal.warn(
          `${listed(closed)} ${closed.length > 1 ? 'keep their' : 'keeps its'} personal values in ${push.connectionName}, since a transaction in a closed period is not changed. Clear them there, or reopen the period and push`,
        );
      if (refused.length > 0) {
        job.obstacles.set(pushed.name, `was refused for ${listed(refused)}; mend that, or clear the fields there`);
        return;
      }
    }
    await job.markDone(context.store.stateDb, step);
  }

  /** The push state of an output has the rows that it was sent, and no push will update that of an inactive one. */
  async forgetInactive(): Promise<void> {
    const { job, setting } = this;
    const { store } = job.context;
    const states = await loadOutputStates(store.stateDb);
    for (const { name, isActive } of this.#outputs()) {
      if (isActive || !states.has(name)) continue;
      await forgetOutput(store.stateDb, name);
      setting.journal.warn(`${name} is not pushed in this target, so its copy keeps the erased values until it is`);
    }
  }

  /** `wasLogLate` says that a log had a value after the outputs got their copy of it. */
  async left(notDue: readonly PushItem[], wasLogLate: boolean): Promise<Left[]> {
    const { job, setting } = this;
    const { context } = job;
    const states = await loadOutputStates(context.store.stateDb);
    const isSent = (output: CompiledOutput): boolean => {
      if (!this.#copiesLogs(output)) return states.get(output.name)?.fingerprint === fingerprintOf(output, context);
      const { status } = setting.journal.results.find(({ name }) => name === output.name) ?? {};
      return (status === 'success' || status === 'no-op') && !notDue.includes(output) && !wasLogLate;
    };
    return [
      ...this.#outputs().filter((output) => output.isActive && !isSent(output)),
      ...this.#documents().filter(({ name }) => !job.isDone(name)),
    ].map(({ name }) => [name, job.obstacles.get(name) ?? 'must be pushed']);
  }

  #readsErased(item: PushItem): boolean {
    return item.inputs.some((name) => this.job.carriers.below.has(name));
  }

  #copiesLogs({ model }: CompiledOutput): boolean {
    const { graph } = this.job.context.compiled;
    if (!graph.has(model)) return true;
    const isView = this.job.context.staleness.records.get(model)?.storage === 'view';
    return isView && [model, ...graph.ancestors([model])].some((name) => readsLogs(graph.get(name)));
  }

  #documents(): PushedDocument[] {
    return this.#unbarred(allDocuments(this.job.context.compiled)).filter((pushed) => this.#readsErased(pushed));
  }

  #outputs(): CompiledOutput[] {
    return this.#unbarred(this.job.context.compiled.outputs).filter(
      (output) => this.#readsErased(output) || this.#copiesLogs(output),
    );
  }

  /** What a clone's origin pushes is for that store to clear. */
  #unbarred<Item extends PushItem>(items: readonly Item[]): Item[] {
    return items.filter(({ name }) => !this.job.context.barred?.has(name));
  }
}
