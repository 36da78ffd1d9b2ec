import path from 'node:path';
import type { CompiledProject } from '../../compile/compiled.js';
import { previousState, TARGET_FOLDER } from '../../compile/manifest.js';
import { type Selection, selectNodes } from '../../compile/selection/select.js';
import { ConfigError } from '../../core/diagnostics.js';
import { destinationOf } from '../../push/index.js';
import { choosePushes, queriesOf } from '../../push/run/select.js';
import type { Reconciliation } from '../../push/target.js';
import { readWarehouse } from '../../store/open.js';

export interface ReconcileOptions extends Selection {
  readonly state?: string;
  readonly signal?: AbortSignal;
}

export type ReconcileReport = Reconciliation & { readonly target: string };

/** Compares the published documents with what their target holds. As a reader, it never waits for a run. */
export async function reconcilePushes(
  compiled: CompiledProject,
  options: ReconcileOptions = {},
): Promise<ReconcileReport[]> {
  const { graph, project } = compiled;
  const { signal } = options;
  const selected = selectNodes(graph, options, previousState(project.dir, options.state));
  const chosen = choosePushes(compiled, new Set(selected.map(({ name }) => name)));
  if (chosen.length === 0)
    throw new ConfigError('nothing that is pushed is selected, so there is nothing to reconcile');
  const reports: ReconcileReport[] = [];
  for (const { push, documents, connection } of chosen) {
    const destination = destinationOf(connection);
    const target = await destination.load();
    const scope = {
      push,
      connection,
      documents: documents.map((document) => queriesOf(document, graph)),
      projectDir: project.dir,
      dataDir: project.target.dataDir,
      signal,
    };
    const file = path.join(project.dir, TARGET_FOLDER, 'reconcile', `${push.domain}.jsonl`);
    const found = await readWarehouse(
      project.target,
      (session) => target.reconcile({ ...scope, session }, file),
      signal,
    );
    reports.push({ target: destination.label, ...found });
  }
  return reports;
}
