import type { TestNode } from '../compile/nodes.js';
import { isBuilt, isTest, type Node, resourceType } from '../compile/nodes.js';
import { checksum } from '../core/checksum.js';
import { runDataTest } from '../models/tests/data-test.js';
import type { RunContext } from '../nodes/context.js';
import type { Journal } from '../nodes/journal.js';
import { errorOutcome, isFailure, NodeFailure, type Outcome } from '../nodes/results.js';
import { forgetNode, saveNodeRecord } from '../store/state/nodes.js';
import { buildTable, createSchemas } from './build-table.js';
import { waitsFor } from './commands.js';
import { reviewContracts, withReviewWarning } from './contract-review.js';
import { runSchedule } from './schedule.js';

// Each node occupies one of Node's four worker threads while its SQL runs.
const DEFAULT_CONCURRENCY = 4;

interface BuildOptions {
  readonly trustPasses: boolean;
  /** Comes once a table's parents are done. If it throws, the table fails. */
  readonly beforeBuild?: (node: Node) => Promise<void>;
}

/** Builds and tests the planned nodes, and writes what came of each in the journal. */
export async function buildNodes(
  plan: readonly Node[],
  context: RunContext,
  journal: Journal,
  { trustPasses, beforeBuild }: BuildOptions,
): Promise<void> {
  const { compiled, signal } = context;
  const { graph, project } = compiled;
  const review = await reviewContracts(plan, { ...context, records: context.staleness.records });
  for (const [name, outcome] of review.stopped) journal.start(name, 'model')(outcome);
  await createSchemas(plan.filter(isBuilt), context);

  async function attempt(node: Node): Promise<Outcome> {
    try {
      if (isTest(node)) return await runTest(node, context, trustPasses);
      if (!isBuilt(node)) return { status: 'no-op' };
      await beforeBuild?.(node);
      return await buildTable(node, context);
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

/** With `trustPasses`, a test that passed on exactly these inputs is not run again. */
async function runTest(test: TestNode, context: RunContext, trustPasses: boolean): Promise<Outcome> {
  const { store, staleness, compiled } = context;
  const { graph } = compiled;
  const upstream = (): string[] => [...graph.ancestors([test.name])];
  // A unit test depends on code alone, never on the warehouse's rows.
  const node =
    test.kind === 'test' ? test : { ...test, dependsOn: [], checksum: checksum(test.checksum, codeOf(test, context)) };
  if (trustPasses && !staleness.need(node, context.fullRefresh))
    return { status: 'pass', failures: 0, message: 'unchanged', cached: true };

  const unbuilt =
    test.kind === 'test' && test.dependsOn.some((name) => !staleness.records.has(name))
      ? upstream().find((name) => isBuilt(graph.get(name)) && !staleness.records.has(name))
      : undefined;
  if (unbuilt) throw new NodeFailure(`${unbuilt} was never built; run: bluebill build`);
  return store.sql.compute(async (session) => {
    let outcome: Outcome | undefined;
    try {
      if (test.kind === 'test') outcome = await runDataTest(test, { ...context, session });
      else if (test.kind === 'unit_test')
        outcome = await (await import('../models/tests/unit-test.js')).runUnitTest(test, context);
      else outcome = await (await import('./contract-test.js')).runContractTest(test, context);
      return outcome;
    } finally {
      if (outcome?.status === 'pass')
        await session.transaction(() => saveNodeRecord(session, staleness.newRecord(node, { storage: 'none' })));
      else if (staleness.records.has(test.name)) await forgetNode(session, test.name);
    }
  });
}

function codeOf(test: TestNode, { compiled: { graph } }: RunContext): string[] {
  const tested = test.kind === 'contract_test' ? [...test.expected.keys()].filter((name) => graph.has(name)) : [];
  return [...tested, ...graph.ancestors([test.name, ...tested])].map((name) => graph.get(name).checksum);
}
