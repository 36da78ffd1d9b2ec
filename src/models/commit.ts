import type { ModelNode, SeedNode } from '../compile/nodes.js';
import { relation } from '../core/sql.js';
import type { NodeContext } from '../nodes/context.js';
import { type NodeRecord, saveNodeRecord } from '../store/state/nodes.js';

export type Built = Pick<NodeRecord, 'viewSql' | 'accumulates' | 'rows'>;

/** Runs `build` and saves the node's record in one transaction, so that a failure or a kill leaves it as it was. */
export async function commitTable(
  node: ModelNode | SeedNode,
  storage: 'table' | 'view',
  context: NodeContext,
  build: () => Promise<Built>,
): Promise<NodeRecord> {
  const { session, store, staleness } = context;
  const before = staleness.records.get(node.name);
  const record = await session.transaction(async () => {
    if (before && before.storage !== storage) await store.tables.drop(session, node.name);
    const built = await build();
    const saved = staleness.newRecord(node, {
      ...built,
      storage,
      columns: await session.describe(`from ${relation(node.name)}`),
    });
    await saveNodeRecord(session, saved);
    return saved;
  });
  staleness.records.set(node.name, record);
  return record;
}
