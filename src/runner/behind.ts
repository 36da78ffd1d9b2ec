import type { RunContext } from '../nodes/context.js';
import { outputFingerprint, type PlannedOutput } from '../push/run/output-plan.js';
import { loadOutputStates } from '../store/state/outputs.js';

/** The silver tables and outputs that have yet to get rows which the store has, as after a run of only some nodes. */
export async function behindNames(context: RunContext, planned: readonly PlannedOutput[]): Promise<string[]> {
  const { compiled, store, staleness } = context;
  const tables = compiled.graph.nodes.filter(
    (node) => node.kind === 'silver' && node.part === 'header' && staleness.lagsStandard(node),
  );
  // One that `watch` has put off is on schedule.
  const putOff = planned.filter(({ notBefore }) => notBefore !== undefined).map(({ output }) => output);
  const outputs = compiled.outputs.filter((output) => output.isActive && !putOff.includes(output));
  const states = outputs.length > 0 ? await loadOutputStates(store.stateDb) : undefined;
  const unsent = outputs.filter(
    (output) =>
      staleness.records.has(output.model) &&
      states?.get(output.name)?.fingerprint !== outputFingerprint(output, context),
  );
  return [...tables, ...unsent].map(({ name }) => name);
}
