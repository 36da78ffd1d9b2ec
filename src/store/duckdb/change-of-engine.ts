import fs from 'node:fs';
import path from 'node:path';
import { relation } from '../../core/sql.js';
import type { Session } from '../session.js';
import { forgetNode, loadNodeRecords, outdateNodes } from '../state/nodes.js';
import { dropTable } from './file-tables.js';
import { pathsOf } from './publication.js';
import { loadPublications, withdraw } from './publish.js';

/**
 * A store that has moved to a cluster, or back, builds its tables again there. What raw cannot give back stays: the
 * push ledger, cursors, and the rows of snapshots and incremental models. Call it inside a transaction.
 */
export async function changeEngine(ledger: Session, dataDir: string, isOnCluster: boolean): Promise<void> {
  const records = await loadNodeRecords(ledger);
  await outdateNodes(ledger, [...records.keys()]);
  for (const { name, storage, accumulates } of records.values()) {
    if (storage !== 'table') continue;
    if (!accumulates) {
      await dropTable(ledger, name);
      await forgetNode(ledger, name);
    } else if (!isOnCluster) await bringBack(ledger, name);
  }
  await ledger.run('delete from ledger.delta_tables; delete from ledger.cluster_views');

  // Raw and state/ may be all that was copied.
  const lacking = [...(await loadPublications(ledger))].filter(([, publication]) =>
    pathsOf(publication).some((file) => !fs.existsSync(path.join(dataDir, file))),
  );
  await withdraw(
    ledger,
    lacking.map(([name]) => name),
  );
}

async function bringBack(ledger: Session, name: string): Promise<void> {
  const rows = await ledger.stage(`from ${relation(name)}`);
  await dropTable(ledger, name);
  await ledger.run(`create table ${relation(name)} as from ${rows}; drop table ${rows}`);
}
