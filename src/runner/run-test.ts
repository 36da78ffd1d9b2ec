import { isBuilt, type TestNode } from '../compile/nodes.js';
import { checksum } from '../core/checksum.js';
import { runDataTest } from '../models/tests/data-test.js';
import type { RunContext } from '../nodes/context.js';
import { NodeFailure, type Outcome } from '../nodes/results.js';
import { forgetNode, saveNodeRecord } from '../store/state/nodes.js';

/** With `trustPasses`, a test that passed on exactly these inputs is not run again. */
export async function runTest(test: TestNode, context: RunContext, trustPasses: boolean): Promise<Outcome> {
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
