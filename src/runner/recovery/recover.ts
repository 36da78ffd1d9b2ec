import type { CompiledProject } from '../../compile/compiled.js';
import type { ModelNode } from '../../compile/nodes.js';
import { identifier, relation, splitName, subquery } from '../../core/sql.js';
import { finishReplacing } from '../../feeds/erase/replace.js';
import { adoptRawDeliveries } from '../../feeds/ingest/adopt.js';
import { keepsHistory } from '../../models/materializations/registry.js';
import { logVersion } from '../../store/decisions/log.js';
import { loadNodeRecords, outdateNodes, saveNodeRecord } from '../../store/state/nodes.js';
import type { Store } from '../../store/store.js';
import { awaitClock } from './clock.js';

interface RecoveryOptions {
  /** Mends damaged files, and goes on where a run would stop for the clock or for a gap in raw. */
  readonly repair?: boolean;
  readonly signal?: AbortSignal;
}

/** Makes the store fit to be changed. Call it before a run is recorded. Gives warnings. */
export async function recoverStore(
  store: Store,
  compiled: CompiledProject,
  { repair = false, signal }: RecoveryOptions,
): Promise<string[]> {
  const warnings = await awaitClock(store.stateDb, repair, signal);
  if (!store.needsRecovery && !repair) return warnings;
  warnings.push(...(await adoptRawDeliveries(store, { acceptsLoss: repair })));
  if (logVersion(store.dataDir) > 0) await finishReplacing(store);
  await rereadSkipped(store);
  warnings.push(...(await restoreHistories(store, compiled)));
  if (repair) warnings.push(...(await (await import('./repair.js')).discardDamaged(store, signal)));
  return warnings;
}

/** A delivery that came back to raw after later ones were loaded needs its feed to start over. */
async function rereadSkipped({ stateDb }: Store): Promise<void> {
  const feeds = await stateDb.rows<{ feed: string }>(`
    select feed from ledger.deliveries left join (select delivery_id as id, true as is_read from ledger.reads) using (id)
    group by feed having min(id) filter (is_read is null) < max(id) filter (is_read)`);
  await outdateNodes(
    stateDb,
    feeds.map(({ feed }) => `bronze.${feed}`),
  );
}

/** Raw cannot give back what these models have gathered, so without state/ they go on from their published rows. */
async function restoreHistories(store: Store, { graph }: CompiledProject): Promise<string[]> {
  const { stateDb } = store;
  const models = graph.nodes.filter((node): node is ModelNode => node.kind === 'model' && keepsHistory(node));
  if (models.length === 0) return [];
  const [records, published] = [await loadNodeRecords(stateDb), await store.publisher.published()];
  const warnings: string[] = [];
  for (const { name } of models) {
    const last = published.get(name);
    if (!last || last.isView || records.has(name)) continue;
    const parts = await store.publisher.publishedParts(stateDb, name);
    if (parts.length === 0) continue;
    await stateDb.transaction(async () => {
      await stateDb.run(`
        create schema if not exists ${identifier(splitName(name)[0])};
        create table ${relation(name)} as ${parts.map(({ sql }) => subquery(sql)).join(' union all ')}`);
      const columns = await stateDb.describe(`from ${relation(name)}`);
      const { version } = last;
      await saveNodeRecord(stateDb, {
        name,
        storage: 'table',
        checksum: '',
        inputs: {},
        version,
        columns,
        accumulates: true,
      });
    });
    warnings.push(`${name} was not in state/, so it goes on from its published rows`);
  }
  return warnings;
}
