import type { Session } from '../core/session.js';
import { splitName } from '../core/sql.js';
import type { RunContext } from '../nodes/context.js';
import { forgetNode } from '../store/state/nodes.js';
import { FAILURES_SCHEMA } from '../store/state/ops-tables.js';
import { forgetOutcomes } from '../store/state/outcomes.js';

/**
 * Drops what is no longer in the project. Raw stays, and so do the rows of snapshots and incremental models, which
 * cannot be worked out again: they leave the catalogue, and are back if their model returns.
 */
export async function pruneRemoved({ compiled: { graph }, store, staleness }: RunContext): Promise<void> {
  const { stateDb } = store;
  const removed = [...staleness.records.values()].filter(({ name, accumulates }) => !graph.has(name) && !accumulates);
  const failures = await failureTables(stateDb);
  const orphaned = failures.filter(({ name }) => !graph.has(`test.${name}`));
  if (removed.length + orphaned.length === 0) return;
  await stateDb.transaction(async () => {
    for (const { name } of orphaned) await store.tables.drop(stateDb, `${FAILURES_SCHEMA}.${name}`);
    for (const { name, storage } of removed) {
      const [layer, feed] = splitName(name);
      if (storage !== 'none') await store.tables.drop(stateDb, name);
      if (storage === 'files' && ['bronze', 'standard'].includes(layer))
        await forgetOutcomes(stateDb, feed, layer === 'bronze' ? 'reads' : 'loads');
      await forgetNode(stateDb, name);
    }
  });
  for (const { name } of removed) staleness.records.delete(name);
}

/** The tests whose failing rows are stored. */
export function failureTables(stateDb: Session): Promise<{ name: string }[]> {
  return stateDb.rows(
    `select table_name as name from information_schema.tables where table_schema = '${FAILURES_SCHEMA}'`,
  );
}
