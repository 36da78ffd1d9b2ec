import type { CompiledProject, PushItem } from '../../compile/compiled.js';
import { previousState } from '../../compile/manifest.js';
import { type Selection, selectNodes } from '../../compile/selection/select.js';
import { ConfigError } from '../../core/diagnostics.js';
import { didYouMean } from '../../core/suggest.js';
import { discardProofs } from '../../push/proof/files.js';
import type { Reconciliation } from '../../push/proof/report.js';
import { choosePushes } from '../../push/select.js';
import { runProject } from '../../runner/run.js';
import { readRelease } from '../../store/open.js';
import { copySimulators, isLocal } from '../clone/fill.js';
import { withThrowawayClone } from '../clone/throwaway.js';

export interface ReconcileOptions extends Selection {
  /** `yyyy-mm`. */
  readonly month?: string;
  readonly entity?: string;
  readonly state?: string;
  readonly signal?: AbortSignal;
}

/** Proves each master file's books, from the delivered files to its target. As a reader, it never waits for a run. */
export async function reconcilePushes(
  compiled: CompiledProject,
  options: ReconcileOptions = {},
): Promise<Reconciliation[]> {
  const { month, signal } = options;
  if (month !== undefined && !/^[1-9]\d{3}-(0[1-9]|1[0-2])$/.test(month))
    throw new ConfigError(`--month takes a month such as 2025-01, not "${month}"`);
  const entity = options.entity === undefined ? undefined : entityNamed(options.entity, compiled);
  const selected = selectNodes(compiled.graph, options, previousState(compiled.project.dir, options.state));
  const names = new Set(selected.map(({ name }) => name));
  const hasEntity = (item: PushItem): boolean => 'entities' in item && (!entity || item.entities.includes(entity));
  const masters = compiled.pushes.filter(({ documents }) =>
    documents.some((one) => names.has(one.document) && hasEntity(one)),
  );
  if (masters.length === 0)
    throw new ConfigError('nothing that is pushed is selected, so there is nothing to reconcile');
  discardProofs(
    compiled.project.dir,
    masters.map(({ domain }) => domain),
  );

  const documents = masters.flatMap((master) => master.documents.map(({ document }) => document));
  return withProvableStore(compiled, signal, async (provable) => {
    const reports: Reconciliation[] = [];
    for (const push of choosePushes(provable, new Set(documents.filter((name) => names.has(name))))) {
      const reconcile = await push.sink.loadReconciler?.();
      if (reconcile) reports.push(await reconcile(push, { compiled: provable, month, entity, signal }));
    }
    return reports;
  });
}

/** Earlier formats did not publish all that a proof reads. */
const FIRST_PROVABLE_FORMAT = 5;

/** Such a store is upgraded in a clone, so that a proof needs no run first and still changes nothing. */
async function withProvableStore<T>(
  compiled: CompiledProject,
  signal: AbortSignal | undefined,
  work: (provable: CompiledProject) => Promise<T>,
): Promise<T> {
  const { target } = compiled.project;
  if ((await readRelease(target)).format >= FIRST_PROVABLE_FORMAT || !isLocal(target)) return work(compiled);
  return withThrowawayClone(compiled, { signal }, async ({ compiled: clone }) => {
    copySimulators(target, clone.project.target);
    await runProject(clone, { command: 'build', signal });
    signal?.throwIfAborted();
    return work(clone);
  });
}

function entityNamed(written: string, { pushes }: CompiledProject): string {
  const known = [...new Set(pushes.flatMap(({ documents }) => documents.flatMap(({ entities }) => entities)))].filter(
    Boolean,
  );
  const entity =
    known.find((one) => one === written) ?? known.find((one) => one.toLowerCase() === written.toLowerCase());
  if (entity) return entity;
  const hint = didYouMean(written, known) || (known.length > 0 ? `; the project has ${known.join(', ')}` : '');
  throw new ConfigError(`nothing is pushed for an entity "${written}"${hint}`);
}
