import type { CompiledProject } from '../../compile/compiled.js';
import { previousState } from '../../compile/manifest.js';
import { type Selection, selectNodes } from '../../compile/selection/select.js';
import { ConfigError } from '../../core/diagnostics.js';
import type { Reconciliation } from '../../push/proof/report.js';
import { choosePushes } from '../../push/select.js';

interface ReconcileOptions extends Selection {
  readonly state?: string;
  readonly signal?: AbortSignal;
}

/** Compares the published documents with what their target holds. As a reader, it never waits for a run. */
export async function reconcilePushes(
  compiled: CompiledProject,
  options: ReconcileOptions = {},
): Promise<Reconciliation[]> {
  const selected = selectNodes(compiled.graph, options, previousState(compiled.project.dir, options.state));
  const reports: Reconciliation[] = [];
  for (const push of choosePushes(compiled, new Set(selected.map(({ name }) => name)))) {
    const reconcile = await push.sink.loadReconciler?.();
    if (reconcile) reports.push(await reconcile(push, { compiled, signal: options.signal }));
  }
  if (reports.length === 0)
    throw new ConfigError('nothing that is pushed is selected, so there is nothing to reconcile');
  return reports;
}
