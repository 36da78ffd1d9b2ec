import fs from 'node:fs';
import path from 'node:path';
import type { Session } from '../../core/session.js';
import { relation } from '../../core/sql.js';
import { forgetNode, loadNodeRecords, outdateNodes } from '../state/nodes.js';
import { dropTable } from './file-tables.js';
import { pathsOf } from './publication.js';
import { loadPublications, withdraw } from './publish.js';

/**
 * A store that has moved to Delta tables, or back, builds its tables again. What raw cannot give back stays: the
 * push state, cursors, and the rows of snapshots and incremental models. Call it inside a transaction.
 */
export async function changeEngine(stateDb: Session, dataDir: string, hasDeltaTables: boolean): Promise<void> {
  const records = await loadNodeRecords(stateDb);
  await outdateNodes(stateDb, [...records.keys()]);
  for (const { name, storage, accumulates } of records.values()) {
    if (storage !== 'table') continue;
    if (!accumulates) {
      await dropTable(stateDb, name);
      await forgetNode(stateDb, name);
    } else if (!hasDeltaTables) await bringBack(stateDb, name);
  }
  await stateDb.run('delete from ledger.delta_tables; delete from ledger.cluster_views');

  // Raw and state/ may be all that was copied.
  const lacking = [...(await loadPublications(stateDb))].filter(([, publication]) =>
    pathsOf(publication).some((file) => !fs.existsSync(path.join(dataDir, file))),
  );
  await withdraw(
    stateDb,
    lacking.map(([name]) => name),
  );
}

async function bringBack(stateDb: Session, name: string): Promise<void> {
  const rows = await stateDb.stage(`from ${relation(name)}`);
  await dropTable(stateDb, name);
  await stateDb.run(`create table ${relation(name)} as from ${rows}; drop table ${rows}`);
}
