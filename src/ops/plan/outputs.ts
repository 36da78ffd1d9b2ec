import type { CompiledProject } from '../../compile/compiled.js';
import { isFailure, type RunReport } from '../../nodes/results.js';
import { Staleness } from '../../nodes/staleness.js';
import { fingerprintOf } from '../../push/gate.js';
import { guardsOf, sourcesOf } from '../../push/select.js';
import { readDecisions } from '../../store/decisions/log.js';
import { readStateDb } from '../../store/open.js';
import { loadOutputStates } from '../../store/state/outputs.js';

export interface PlannedOutput {
  readonly name: string;
  readonly model: string;
  readonly kind: string;
  readonly connection: string;
  readonly place: string;
  /** The failure that would keep it from being written. */
  readonly blocked_by?: string;
}

/** The chosen outputs whose table has changed since they were written. Their connections are not opened. */
export async function plannedOutputs(compiled: CompiledProject, { results }: RunReport): Promise<PlannedOutput[]> {
  const { graph, project } = compiled;
  const chosen = compiled.outputs.filter((output) => results.some(({ name }) => name === output.name));
  if (chosen.length === 0) return [];
  const behind = await readStateDb(project.target, async (stateDb) => {
    const decisions = readDecisions(project.target.dataDir);
    const context = { compiled, decisions, staleness: await Staleness.load(graph, stateDb, decisions) };
    const states = await loadOutputStates(stateDb);
    // An ops table is no node, and any run may add to it.
    return chosen.filter(
      (output) => !graph.has(output.model) || states.get(output.name)?.fingerprint !== fingerprintOf(output, context),
    );
  });
  return (behind ?? []).map((output) => {
    const { name, model, kind, connection, place } = output;
    const needed = new Set([...sourcesOf(output, graph), ...guardsOf([output], graph).map((test) => test.name)]);
    const obstacles = results.filter((one) => needed.has(one.name) && (isFailure(one) || one.status === 'skipped'));
    return { name, model, kind, connection, place, blocked_by: (obstacles.find(isFailure) ?? obstacles[0])?.name };
  });
}
