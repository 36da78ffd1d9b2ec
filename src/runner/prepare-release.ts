import { isTest, type NodeGraph, type TestNode } from '../compile/nodes.js';
import { materializationOf } from '../models/materializations/registry.js';
import type { RunContext } from '../nodes/context.js';
import type { Journal } from '../nodes/journal.js';
import { errorOutcome } from '../nodes/results.js';
import { holdingTests } from '../store/state/runs.js';
import type { Store } from '../store/store.js';
import type { RunOptions } from './options.js';
import { planRelease } from './release.js';

/** Decides the release, and lets each materialization do its part, such as writing a file. If that fails, so does the model. */
export async function prepareRelease(
  context: RunContext,
  journal: Journal,
  { publishUntested = false }: Pick<RunOptions, 'publishUntested'>,
): Promise<ReturnType<typeof planRelease>> {
  const { compiled, store, staleness } = context;
  const { graph } = compiled;
  const failing = await stillFailing(graph, store, journal);
  const facts = {
    graph,
    results: journal.results,
    records: staleness.records,
    published: await store.publisher.published(),
    stillFailing: publishUntested ? [] : failing,
  };
  const release = planRelease(facts);
  const released = new Set(release.nodes.map(({ name }) => name));
  for (const { name, subjects } of failing.filter((test) => test.subjects.some((subject) => released.has(subject))))
    journal.warn(`${subjects.join(', ')} is published untested, and ${name} failed when it last ran`);
  const held = new Set(release.held.map(({ name }) => name));
  let hasFailed = false;
  for (const result of journal.results.filter(({ name }) => graph.has(name))) {
    const node = graph.get(result.name);
    const isNew = released.has(node.name);
    const isCurrent = result.status === 'no-op' && !held.has(node.name);
    if (node.kind !== 'model' || !(isNew || isCurrent)) continue;
    try {
      await materializationOf(node).release?.(node, context, isNew);
    } catch (error) {
      journal.revise(result, errorOutcome(error));
      hasFailed = true;
    }
  }
  return hasFailed ? planRelease(facts) : release;
}

async function stillFailing(graph: NodeGraph, { stateDb }: Store, { results }: Journal): Promise<TestNode[]> {
  const ran = new Set(results.map(({ name }) => name));
  const untested = graph.nodes.filter(isTest).filter(({ name }) => !ran.has(name));
  const failed = untested.length > 0 ? await holdingTests(stateDb) : undefined;
  return untested.filter(({ name }) => failed?.has(name));
}
