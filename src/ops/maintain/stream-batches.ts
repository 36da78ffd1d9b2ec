import path from 'node:path';
import { moveInto, syncFiles } from '../../core/durable.js';
import { literal } from '../../core/sql.js';
import type { Engine } from '../../store/engine.js';
import { BATCHES_SHOWN } from '../../store/state/stream-tables.js';
import { settleBatches } from '../../store/state/streams.js';
import { ARCHIVE_FOLDER, archiveName } from './archive.js';

/**
 * Moves the micro-batches that are old, or that `ops.stream_batches` no longer shows, to archive/. The file is named
 * for the oldest, which changes only when the move commits, so a repeat after a kill overwrites and never doubles.
 */
export async function archiveBatches(engine: Engine, before = new Date(0)): Promise<void> {
  const { ledger, dataDir } = engine;
  // The runs that tell when they were published may be archived next.
  await settleBatches(ledger);
  const last = await ledger.count(`
    select max(batch_id) from ledger.stream_batches
    where landed_at < ${literal(before)}
      or batch_id <= (select max(batch_id) from ledger.stream_batches) - ${BATCHES_SHOWN}`);
  if (last === 0) return;
  const file = `${ARCHIVE_FOLDER}/stream_batches/${await archiveName(engine, 'ledger.stream_batches', 'batch_id')}.parquet`;
  const written = path.join(engine.scratchDir(), 'batches.parquet');
  await ledger.run(`
    copy (select * exclude (started_at) from ledger.stream_batch_log where batch_id <= ${last} order by batch_id)
    to ${literal(written)} (format parquet)`);
  moveInto(written, path.join(dataDir, file));
  await syncFiles(dataDir, [file]);
  await ledger.transaction(() =>
    ledger.run(`
      delete from ledger.stream_deliveries where batch_id <= ${last};
      delete from ledger.stream_batches where batch_id <= ${last}`),
  );
}
