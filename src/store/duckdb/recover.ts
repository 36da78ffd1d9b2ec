import fs from 'node:fs';
import path from 'node:path';
import { type Session, SqlError } from '../../core/session.js';
import { splitName } from '../../core/sql.js';
import { parquetFlaw } from '../checksums.js';
import { CATALOGUE_FILE } from '../layout.js';
import { markApprovalsUnconfirmed } from '../state/approvals.js';
import { deltaTables } from '../state/delta-tables.js';
import { insertRows } from '../state/insert.js';
import { expectReadableFormat } from '../state/migrations.js';
import { loadNodeRecords } from '../state/nodes.js';
import { FAILURES_SCHEMA } from '../state/ops-tables.js';
import { markPushesUnconfirmed } from '../state/pushes.js';
import type { StoreOptions } from '../store.js';
import { type CatalogueMemo, readMemo } from './catalogue.js';
import { pointViewAtFiles } from './file-tables.js';
import { pathsOf } from './publication.js';
import { readCatalogue } from './readers.js';
import { restartGrace, sweepStrayFiles } from './retired-files.js';

/**
 * - `unfinished`: the last run failed or was killed.
 * - `new`: the store is new, or has lost state/.
 * - `restored`: state/ is older than raw.
 */
export type StateDbCondition = 'unfinished' | 'new' | 'restored';

/** Brings the state database level with the Parquet files and the catalogue. Call it inside a transaction. */
export async function recoverFiles(
  stateDb: Session,
  { target }: StoreOptions,
  condition: StateDbCondition,
): Promise<void> {
  const { dataDir } = target;
  const catalogue = fs.statSync(path.join(dataDir, CATALOGUE_FILE), { throwIfNoEntry: false });
  if (catalogue && condition === 'new') {
    // A catalogue that cannot be read has nothing to pass on, and the next release sets it aside.
    const memo = await readCatalogue(target, readMemo).catch(() => undefined);
    if (memo) await inherit(stateDb, dataDir, memo);
  }
  if (condition === 'restored') await markPushesUnconfirmed(stateDb);
  if (condition !== 'unfinished') await markApprovalsUnconfirmed(stateDb, dataDir);
  if (catalogue) await restartGrace(stateDb, catalogue.ctime);
  await sweepStrayFiles(stateDb, dataDir, { wereSeen: condition !== 'unfinished' });
}

/** Readers keep each table until it is built again, however long that takes. The logs start anew. */
async function inherit(stateDb: Session, dataDir: string, { format, publications }: CatalogueMemo): Promise<void> {
  expectReadableFormat(format);
  const rows: string[][] = [];
  for (const [name, publication] of publications) {
    let isSound = !['ops', FAILURES_SCHEMA].includes(splitName(name)[0]);
    for (const file of pathsOf(publication)) isSound &&= (await parquetFlaw(dataDir, file)) === undefined;
    if (isSound) rows.push([name, JSON.stringify(publication)]);
  }
  await insertRows(stateDb, 'ledger.publications', rows);
}

/** After the folder has moved. Gives false if a table lacks files, which must not keep a repair out of the store. */
export async function followMove(stateDb: Session, dataDir: string): Promise<boolean> {
  let isWhole = true;
  const inDelta = await deltaTables(stateDb);
  for (const { name, storage, columns = [] } of (await loadNodeRecords(stateDb)).values()) {
    if (storage !== 'files' && !inDelta.has(name)) continue;
    await pointViewAtFiles(stateDb, dataDir, name, columns).catch((error) => {
      if (!(error instanceof SqlError)) throw error;
      isWhole = false;
    });
  }
  return isWhole;
}
