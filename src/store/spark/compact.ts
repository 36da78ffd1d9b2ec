import { literal } from '../../core/sql.js';
import { loadPublications } from '../duckdb/publish.js';
import type { NodeRecord } from '../state/nodes.js';
import type { Compaction } from '../tables.js';
import { DeltaTable, rowsIn } from './delta-table.js';
import { bytesOf } from './planner.js';
import type { ClusterSession } from './session.js';

const SMALL_BYTES = 32 * 1024 * 1024;

/** Runs Delta Lake's `optimize` on a table that has several small files. */
export async function compactDelta(session: ClusterSession, record: NodeRecord, dryRun: boolean): Promise<Compaction> {
  const { name, version, columns = [] } = record;
  const { local, link } = session;
  const table = await DeltaTable.open(session, name);
  const before = table.state.files;
  const small = before.filter(({ path }) => bytesOf(link.dataDir, [path]) < SMALL_BYTES);
  if (small.length < 2) return { before: 0, after: 0 };
  if (dryRun) return { before: small.length, after: 1 };

  await table.optimize();
  const after = table.state.files;
  if (rowsIn(after) !== rowsIn(before))
    throw new Error('its files did not merge into as many rows, so they stay as they are');
  await session.transaction(async () => {
    await table.save(columns);
    const publication = (await loadPublications(local, name)).get(name);
    if (publication?.version !== version) return;
    const files = after.map(({ path, layout, rows }) => ({ path, layout, rows }));
    const next = JSON.stringify({ ...publication, files });
    await local.run(`update ledger.publications set publication = ${literal(next)} where name = ${literal(name)}`);
  });
  const kept = after.filter((file) => before.includes(file)).length;
  return { before: before.length - kept, after: after.length - kept };
}
