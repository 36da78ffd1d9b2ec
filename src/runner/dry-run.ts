import type { CompiledProject } from '../compile/compiled.js';
import { isBuilt, isTest, type Node, resourceType } from '../compile/nodes.js';
import { documentationWarnings } from '../models/contract.js';
import { Sandbox } from '../models/sandbox.js';
import { Journal } from '../nodes/journal.js';
import { errorOutcome, isFailure, type NodeResult, type Outcome } from '../nodes/results.js';
import { Staleness } from '../nodes/staleness.js';
import { readDecisions } from '../store/decisions/log.js';
import { readStateDb } from '../store/open.js';
import { withRequired } from './commands.js';
import { reviewContracts, withReviewWarning } from './contract-review.js';
import { choose, type RunOptions } from './options.js';
import { expectTranslatable } from './translate.js';

export interface DryRunReport {
  readonly ok: boolean;
  /** `success` would run, and its message says why. `error` does not bind, or is a breaking change. */
  readonly results: readonly NodeResult[];
}

/** Says what a command would build and why, and binds it against empty tables. Changes nothing. */
export async function dryRun(compiled: CompiledProject, options: RunOptions = {}): Promise<DryRunReport> {
  const { graph, project } = compiled;
  const { command = 'models', fullRefresh = false } = options;
  const { nodes } = choose(compiled, { ...options, command });
  const staleness =
    (await readStateDb(project.target, (stateDb) =>
      Staleness.load(graph, stateDb, readDecisions(project.target.dataDir)),
    )) ?? new Staleness(graph);
  const plan = withRequired(command, nodes, graph, staleness);
  await expectTranslatable(compiled, plan, options.signal);
  const review = await reviewContracts(plan, {
    compiled,
    records: staleness.records,
    fullRefresh,
    signal: options.signal,
  });
  const planned = new Set(plan.map(({ name }) => name));
  const upstream = graph.ancestors(planned);
  const journal = new Journal(options.onEvent);
  const wouldRun = new Map<string, string>();
  const broken = new Map<string, string>();
  const firstOf = (node: Node, marked: ReadonlyMap<string, string>): string | undefined =>
    node.dependsOn.map((name) => marked.get(name)).find((name) => name !== undefined);

  async function bind(node: Node, sandbox: Sandbox): Promise<Outcome> {
    const stopped = review.stopped.get(node.name);
    if (stopped) return stopped;
    const record = staleness.records.get(node.name);
    const changedInput = firstOf(node, wouldRun);
    const reason = planned.has(node.name)
      ? (staleness.need(node, fullRefresh)?.reason ?? (changedInput && `${changedInput} would run`))
      : undefined;
    const holdsRows = isBuilt(node) && record?.storage !== 'view';
    const changes = reason ? node.name : holdsRows ? undefined : changedInput;
    if (changes) wouldRun.set(node.name, changes);
    if (node.kind === 'test') await sandbox.describe(node, node.sql);
    if (!isBuilt(node)) return { status: reason ? 'success' : 'no-op', message: reason };
    // What is not rebuilt keeps the columns that it has, and bronze's come from deliveries.
    const keepsColumns = !planned.has(node.name) || (node.kind === 'bronze' && record?.checksum === node.checksum);
    const columns = await sandbox.add(node, keepsColumns ? record?.columns : undefined);
    return { status: reason ? 'success' : 'no-op', message: reason, warnings: documentationWarnings(node, columns) };
  }

  await Sandbox.open(compiled, options.signal, async (sandbox) => {
    for (const node of graph.nodes.filter(({ name }) => planned.has(name) || upstream.has(name))) {
      const blocker = firstOf(node, broken);
      const outcome: Outcome = blocker
        ? { status: 'skipped', message: `${blocker} failed` }
        : await bind(node, sandbox).catch(errorOutcome);
      options.signal?.throwIfAborted();
      if (blocker || (isFailure(outcome) && !isTest(node))) broken.set(node.name, blocker ?? node.name);
      if (planned.has(node.name) || isFailure(outcome))
        journal.start(node.name, resourceType(node))(withReviewWarning(node.name, outcome, review));
    }
  });
  return { ok: !journal.results.some(isFailure), results: journal.results };
}
