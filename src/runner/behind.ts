import type { PushItem } from '../compile/compiled.js';
import type { RunContext } from '../nodes/context.js';
import { fingerprintOf } from '../push/gate.js';
import { loadOutputStates } from '../store/state/outputs.js';

/** The silver tables and outputs that have yet to get rows which the store has, as after a run of only some nodes. */
export async function behindNames(context: RunContext, notDue: readonly PushItem[]): Promise<string[]> {
  const { compiled, store, staleness } = context;
  const tables = compiled.graph.nodes.filter(
    (node) => node.kind === 'silver' && node.part === 'header' && staleness.lagsStandard(node),
  );
  // One that `watch` has put off is on schedule.
  const outputs = compiled.outputs.filter((output) => output.isActive && !notDue.includes(output));
  const states = outputs.length > 0 ? await loadOutputStates(store.stateDb) : undefined;
  const unsent = outputs.filter(
    (output) =>
      staleness.records.has(output.model) && states?.get(output.name)?.fingerprint !== fingerprintOf(output, context),
  );
  return [...tables, ...unsent].map(({ name }) => name);
}
