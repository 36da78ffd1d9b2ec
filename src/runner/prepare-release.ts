import fs from 'node:fs';
import { isTest, type NodeGraph, type TestNode } from '../compile/nodes.js';
import { messageOf } from '../core/diagnostics.js';
import { externalPath, writeExternal } from '../models/external.js';
import type { RunContext } from '../nodes/context.js';
import type { Journal } from '../nodes/journal.js';
import type { NodeResult } from '../nodes/results.js';
import { holdingTests } from '../store/state/runs.js';
import type { Store } from '../store/store.js';
import type { RunOptions } from './options.js';
import { planRelease } from './release.js';

/** Decides the release, and writes the external files that belong to it. A file that cannot be written fails its model. */
export async function prepareRelease(
  { compiled, store, staleness }: RunContext,
  journal: Journal,
  { publishUntested = false }: Pick<RunOptions, 'publishUntested'>,
): Promise<ReturnType<typeof planRelease>> {
  const { graph, project } = compiled;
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
  const isDue = ({ name, status }: NodeResult, location: () => string): boolean =>
    released.has(name) ||
    (status === 'no-op' && !release.held.some((held) => held.name === name) && !fs.existsSync(location()));
  let isChanged = false;
  for (const result of journal.results.filter(({ name }) => graph.has(name))) {
    const node = graph.get(result.name);
    if (node.kind !== 'model' || node.config.materialized !== 'external') continue;
    try {
      if (isDue(result, () => externalPath(node, project))) await writeExternal(node, project, store);
    } catch (error) {
      journal.revise(result, { status: 'error', message: `cannot write ${node.config.location}: ${messageOf(error)}` });
      isChanged = true;
    }
  }
  return isChanged ? planRelease(facts) : release;
}

async function stillFailing(graph: NodeGraph, { stateDb }: Store, { results }: Journal): Promise<TestNode[]> {
  const ran = new Set(results.map(({ name }) => name));
  const untested = graph.nodes.filter(isTest).filter(({ name }) => !ran.has(name));
  const failed = untested.length > 0 ? await holdingTests(stateDb) : undefined;
  return untested.filter(({ name }) => failed?.has(name));
}
