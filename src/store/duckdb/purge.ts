import type { Session } from '../../core/session.js';
import { loadNodeRecords } from '../state/nodes.js';
import { forgetChanges } from './change-log.js';
import { deleteExpiredFiles, sweepStrayFiles } from './retired-files.js';
import { deleteOldCatalogues } from './swap.js';

/** Deletes every file that the present release and the working tables do without. No grace period applies. */
export async function purgeFiles(session: Session, dataDir: string): Promise<void> {
  await forgetFollowedChanges(session);
  await sweepStrayFiles(session, dataDir, { wereSeen: false });
  // A file may have been retired by a clock that was ahead.
  await deleteExpiredFiles(session, dataDir, -YEAR_MS);
  deleteOldCatalogues(dataDir);
}

const YEAR_MS = 365 * 86_400_000;

/** A table otherwise keeps the rows that left it until its next change. */
async function forgetFollowedChanges(session: Session): Promise<void> {
  const records = [...(await loadNodeRecords(session)).values()];
  for (const { name } of await session.rows<{ name: string }>(
    'select distinct table_name as name from ledger.changes',
  )) {
    const reached = records.flatMap(({ followed }) => followed?.[name] ?? []);
    await session.transaction(() => forgetChanges(session, name, Math.min(...reached, Number.MAX_SAFE_INTEGER)));
  }
}
