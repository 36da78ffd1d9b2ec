import path from 'node:path';
import { moveInto, syncFiles } from '../../core/durable.js';
import { literal } from '../../core/sql.js';
import { BATCHES_SHOWN } from '../../store/state/stream-tables.js';
import { settleBatches } from '../../store/state/streams.js';
import type { Store } from '../../store/store.js';
import { ARCHIVE_FOLDER, archiveName } from './archive.js';

/**
 * Moves the micro-batches that are old, or that `ops.stream_batches` no longer shows, to archive/. The file is named
 * for the oldest, which changes only when the move commits, so a repeat after a kill overwrites and never doubles.
 */
export async function archiveBatches(store: Store, before = new Date(0)): Promise<void> {
  const { stateDb, dataDir } = store;
  // The runs that tell when they were published may be archived next.
  await settleBatches(stateDb);
  const last = await stateDb.count(`
    select max(batch_id) from ledger.stream_batches
    where landed_at < ${literal(before)}
      or batch_id <= (select max(batch_id) from ledger.stream_batches) - ${BATCHES_SHOWN}`);
  if (last === 0) return;
  const file = `${ARCHIVE_FOLDER}/stream_batches/${await archiveName(store, 'ledger.stream_batches', 'batch_id')}.parquet`;
  const written = path.join(store.scratchDir(), 'batches.parquet');
  await stateDb.run(`
    copy (select * exclude (started_at) from ledger.stream_batch_log where batch_id <= ${last} order by batch_id)
    to ${literal(written)} (format parquet)`);
  moveInto(written, path.join(dataDir, file));
  await syncFiles(dataDir, [file]);
  await stateDb.transaction(() =>
    stateDb.run(`
      delete from ledger.stream_deliveries where batch_id <= ${last};
      delete from ledger.stream_batches where batch_id <= ${last}`),
  );
}
