import { isBuilt, isTest, type Node, resourceType } from '../compile/nodes.js';
import type { RunContext } from '../nodes/context.js';
import type { Journal } from '../nodes/journal.js';
import { errorOutcome, isFailure, type Outcome } from '../nodes/results.js';
import { buildTable, createSchemas } from './build-table.js';
import { waitsFor } from './commands.js';
import { reviewContracts, withReviewWarning } from './contract-review.js';
import { runTest } from './run-test.js';
import { runSchedule } from './schedule.js';

// Each node occupies one of Node's four worker threads while its SQL runs.
const DEFAULT_CONCURRENCY = 4;

/** Builds and tests the planned nodes, and writes what came of each in the journal. */
export async function buildNodes(
  plan: readonly Node[],
  context: RunContext,
  journal: Journal,
  { trustPasses }: { trustPasses: boolean },
): Promise<void> {
  const { compiled, signal } = context;
  const { graph, project } = compiled;
  const review = await reviewContracts(plan, { ...context, records: context.staleness.records });
  for (const [name, outcome] of review.stopped) journal.start(name, 'model')(outcome);
  await createSchemas(plan.filter(isBuilt), context);

  async function attempt(node: Node): Promise<Outcome> {
    try {
      if (isTest(node)) return await runTest(node, context, trustPasses);
      return isBuilt(node) ? await buildTable(node, context) : { status: 'no-op' };
    } catch (error) {
      return signal?.aborted ? { status: 'skipped', message: 'interrupted' } : errorOutcome(error);
    }
  }

  const onlyTests = plan.every(isTest);
  await runSchedule({
    // With nothing to build there is nothing to protect, so one failing test must not hide another.
    waits: onlyTests ? new Map(plan.map(({ name }) => [name, []])) : waitsFor(graph, plan),
    planned: new Set(plan.map(({ name }) => name)),
    concurrency: project.target.threads ?? DEFAULT_CONCURRENCY,
    async work(name, blockedBy) {
      const stopped = review.stopped.get(name);
      if (stopped) return !isFailure(stopped);
      const node = graph.get(name);
      const reason = signal?.aborted ? 'interrupted' : blockedBy && `${blockedBy} failed`;
      const finish = journal.start(name, resourceType(node));
      const outcome: Outcome = reason ? { status: 'skipped', message: reason } : await attempt(node);
      finish(withReviewWarning(name, outcome, review));
      return !isFailure(outcome);
    },
  });
}
