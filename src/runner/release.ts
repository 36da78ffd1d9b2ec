import { isBuilt, isTest, type Node, type NodeGraph, type TestNode } from '../compile/nodes.js';
import { materializationOf } from '../models/materializations/registry.js';
import type { RunContext } from '../nodes/context.js';
import type { Journal } from '../nodes/journal.js';
import { errorOutcome, type Held, isFailure, type NodeResult } from '../nodes/results.js';
import type { Published, Release } from '../store/publisher.js';
import type { NodeRecord } from '../store/state/nodes.js';
import { holdingTests } from '../store/state/runs.js';
import type { Store } from '../store/store.js';
import type { RunOptions } from './options.js';

interface ReleaseFacts {
  readonly graph: NodeGraph;
  readonly results: readonly NodeResult[];
  readonly records: ReadonlyMap<string, NodeRecord>;
  readonly published: ReadonlyMap<string, Published>;
  /** Tests that held rows back in an earlier run, and did not run in this one. */
  readonly stillFailing: readonly TestNode[];
}

/** Decides what readers get to see. A node is published only if it, its document and all upstream of it are sound. */
function planRelease(facts: ReleaseFacts): Release & { readonly held: readonly Held[] } {
  const { graph, records, published } = facts;
  const results = new Map(facts.results.filter(({ name }) => graph.has(name)).map((result) => [result.name, result]));
  const reasons = holdReasons(facts, results);
  const tables = graph.nodes.filter(isBuilt);
  const unseen = tables
    .filter(({ name }) => results.has(name))
    .flatMap(({ name }) => records.get(name) ?? [])
    .filter(({ name, version }) => version !== published.get(name)?.version);
  const nodes = unseen.filter(({ name }) => !reasons.has(name));

  // A view shows whatever it reads, so holding it back takes a copy of its rows when any of that moves on.
  const moving = new Set(nodes.map(({ name }) => name));
  const freeze: string[] = [];
  for (const node of graph.nodes) {
    const isLive = isBuilt(node) ? published.get(node.name)?.isView : true;
    if (!isLive || moving.has(node.name) || !graph.parents(node.name).some((parent) => moving.has(parent))) continue;
    if (isBuilt(node) && reasons.has(node.name)) freeze.push(node.name);
    else moving.add(node.name);
  }
  const held = unseen.flatMap(({ name }) => {
    const reason = reasons.get(name);
    return reason === undefined ? [] : [{ name, reason }];
  });
  return { nodes, freeze, names: tables.map(({ name }) => name), held };
}

function holdReasons(
  { graph, records, published, stillFailing }: ReleaseFacts,
  results: ReadonlyMap<string, NodeResult>,
): Map<string, string> {
  const reasons = new Map<string, string>();
  const queue: Node[] = [];
  const hold = (name: string, reason: string): void => {
    if (reasons.has(name) || !graph.has(name)) return;
    reasons.set(name, reason);
    queue.push(graph.get(name));
  };
  const outcomes = [...results.values()];
  for (const { name, status, message } of [
    ...outcomes.filter(isFailure),
    ...outcomes.filter(({ status }) => status === 'skipped'),
  ]) {
    const node = graph.get(name);
    const reason = status === 'skipped' ? `${name} was skipped, because ${message}` : `${name} failed`;
    for (const subject of isTest(node) ? node.subjects : [name]) hold(subject, reason);
    // Spreading each cause before the next is looked at keeps the first cause as the reason.
    spread();
  }
  for (const { name, subjects } of stillFailing) {
    const reason = `${name} failed when it last ran. Test again with "bluebill build", or publish with "bluebill run models --publish-untested"`;
    // A view or an ephemeral model shows what it reads, so its own version says nothing of its rows.
    const isNew = (table: string): boolean => records.get(table)?.version !== published.get(table)?.version;
    for (const subject of subjects.filter((one) => graph.has(one)))
      if ([subject, ...graph.ancestors([subject])].some(isNew)) hold(subject, reason);
    spread();
  }
  for (const { name } of graph.nodes.filter(isBuilt)) {
    const record = records.get(name);
    if (!results.has(name) && record && record.version !== published.get(name)?.version) {
      hold(name, `${name} has rows that were never published; build it too`);
    }
  }
  spread();
  return reasons;

  function spread(): void {
    for (let node = queue.pop(); node; node = queue.pop()) {
      const reason = reasons.get(node.name) ?? '';
      const { document } = node.kind === 'silver' ? node : { document: undefined };
      const siblings = document
        ? [document, `${document}_line`, `${document}_history`].filter(
            (name) => graph.has(name) && graph.get(name).kind === 'silver',
          )
        : [];
      for (const name of [...siblings, ...graph.children(node.name)]) hold(name, reason);
    }
  }
}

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
    const { release: write, location } = materializationOf(node);
    const barred = location && context.barred?.get(node.name);
    try {
      if (!barred) await write?.(node, context, isNew);
      else if (isNew) journal.warn(`${node.name} is not written to ${location(node, compiled.project)}: ${barred}`);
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
