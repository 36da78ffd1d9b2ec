import type { BronzeNode, SilverNode, StandardNode, TableNode } from '../compile/nodes.js';
import { identifier, splitName } from '../core/sql.js';
import { buildBronze } from '../feeds/build/bronze.js';
import { buildSilver } from '../feeds/build/silver.js';
import { buildStandard } from '../feeds/build/standard.js';
import { documentationWarnings } from '../models/contract.js';
import { materializationOf } from '../models/materializations/registry.js';
import { buildSeed } from '../models/seeds/build.js';
import type { NodeContext, RunContext } from '../nodes/context.js';
import type { Outcome } from '../nodes/results.js';

/** Nodes run side by side, and two transactions cannot both create a schema. */
export async function createSchemas(nodes: readonly TableNode[], { store, staleness }: RunContext): Promise<void> {
  const schemas = new Set(
    nodes.filter(({ name }) => !staleness.records.has(name)).map(({ name }) => identifier(splitName(name)[0])),
  );
  if (schemas.size === 0) return;
  await store.stateDb.transaction(() =>
    store.stateDb.run(Array.from(schemas, (schema) => `create schema if not exists ${schema}`).join(';')),
  );
}

/** Brings one table or view up to date, if it is not. */
export async function buildTable(node: TableNode, context: RunContext): Promise<Outcome> {
  const { store, staleness, fullRefresh, compiled } = context;
  if (node.kind === 'model') materializationOf(node).check?.(node, compiled.project);
  const need = staleness.need(node, fullRefresh);
  const outcome = need
    ? await store.sql.compute((session) => build(node, need.rebuild, { ...context, session }))
    : ({ status: 'no-op' } as Outcome);
  const undocumented = documentationWarnings(node, staleness.records.get(node.name)?.columns ?? []);
  return { ...outcome, warnings: [...(outcome.warnings ?? []), ...undocumented] };
}

async function build(node: TableNode, rebuild: boolean, context: NodeContext): Promise<Outcome> {
  if (node.kind === 'model') return materializationOf(node).build?.(node, context, rebuild) ?? { status: 'no-op' };
  return node.kind === 'seed' ? buildSeed(node, context) : buildLayer(node, rebuild, context);
}

/** Builds a table that a contract generates. */
async function buildLayer(
  node: BronzeNode | StandardNode | SilverNode,
  rebuild: boolean,
  context: NodeContext,
): Promise<Outcome> {
  const { store, session, staleness } = context;
  const before = staleness.records.get(node.name);
  const writer = store.tables.writer(session, node.name, staleness.changeLog(node.name));
  if (rebuild) writer.startOver();
  const layer = {
    ...context,
    writer,
    rebuild,
    consumed: (feed: string): number => (rebuild ? 0 : (before?.consumed?.[feed] ?? 0)),
  };
  try {
    // A contract has taken over the name of a hand-written model.
    if (before && before.storage !== 'files') await store.tables.drop(session, node.name);
    // Silver would keep whatever it read from a damaged file.
    if (node.kind === 'silver' && rebuild)
      for (const table of node.dependsOn) await store.tables.expectIntact(session, table);
    if (node.kind === 'bronze') return await buildBronze(node, layer);
    return await (node.kind === 'standard' ? buildStandard(node, layer) : buildSilver(node, layer));
  } finally {
    writer.abandon();
  }
}
