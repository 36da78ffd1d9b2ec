import path from 'node:path';
import { moveInto, syncFiles } from '../../core/durable.js';
import { literal } from '../../core/sql.js';
import { ARCHIVE_FOLDER } from '../../store/layout.js';
import { paddedId } from '../../store/raw-count.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { recordPublishTimes } from '../../store/state/streams.js';
import type { Store } from '../../store/store.js';

// Old rows of the logs move to Parquet files under archive/. A file is named for its log's oldest row, which changes
// only when the move commits, so a repeat after a kill overwrites the file and doubles nothing.

export interface Archived {
  readonly runs: number;
  readonly alerts: number;
}

/** Archives old runs, and alerts that cleared long ago. `tests` are the project's, which may still hold rows back. */
export async function archiveLogs(
  store: Store,
  tests: readonly string[],
  before: Date,
  dryRun: boolean,
): Promise<Archived> {
  const { stateDb } = store;
  const holding_tests = opsSql('health/ops_holding_tests');
  const firstKept = await stateDb.count(
    opsSql('maintain/ops_first_kept_run', { before, holding_tests, tests: ['', ...tests] }),
  );
  const ofRuns = `run_id < ${firstKept}`;
  const runs = await stateDb.count(`select count(*) from ledger.runs where ${ofRuns}`);
  if (runs === 0) return { runs, alerts: 0 };
  const oldAlerts = await stateDb.stage(opsSql('maintain/ops_old_alerts', { before }));
  const ofAlerts = `alert_id in (from ${oldAlerts})`;
  const archived = { runs, alerts: await stateDb.count(`select count(*) from ${oldAlerts}`) };
  if (dryRun) return archived;

  const name = await archiveName(store, 'ledger.runs', 'run_id');
  const views = {
    runs: ofRuns,
    node_runs: ofRuns,
    test_results: ofRuns,
    output_log: ofRuns,
    alerts: ofAlerts,
    alert_notices: ofAlerts,
  };
  for (const [view, where] of Object.entries(views))
    await writeArchive(store, `${view}/${name}`, `from ops.${view} where ${where}`);
  await stateDb.transaction(() =>
    stateDb.run(`
      delete from ledger.node_runs where ${ofRuns};
      delete from ledger.output_log where ${ofRuns};
      delete from ledger.runs where ${ofRuns};
      delete from ledger.alert_notices where ${ofAlerts};
      delete from ledger.alerts where ${ofAlerts}`),
  );
  return archived;
}

/** Archives the micro-batches that are old, or that `ops.stream_batches` no longer shows. */
export async function archiveBatches(store: Store, before = new Date(0)): Promise<void> {
  const { stateDb } = store;
  // The runs that tell when they were published may be archived next.
  await recordPublishTimes(stateDb);
  const last = await stateDb.count(`
    select max(batch_id) from ledger.stream_batches
    where landed_at < ${literal(before)} or batch_id < (select min(batch_id) from ops.stream_batches)`);
  if (last === 0) return;
  await writeArchive(
    store,
    `stream_batches/${await archiveName(store, 'ledger.stream_batches', 'batch_id')}`,
    `select * exclude (started_at) from ledger.stream_batch_log where batch_id <= ${last} order by batch_id`,
  );
  await stateDb.transaction(() =>
    stateDb.run(`
      delete from ledger.stream_deliveries where batch_id <= ${last};
      delete from ledger.stream_batches where batch_id <= ${last}`),
  );
}

/** The time is part of the name, since a new state database counts from 1 again. */
async function archiveName({ stateDb }: Store, log: string, id: string): Promise<string> {
  const [oldest] = await stateDb.rows<{ id: number; time: string }>(
    `select ${id} as id, strftime(started_at, '%Y%m%dT%H%M%S%g') as time from ${log} order by ${id} limit 1`,
  );
  return `${oldest?.time}_${paddedId(oldest?.id ?? 0)}`;
}

async function writeArchive(store: Store, name: string, sql: string): Promise<void> {
  const file = `${ARCHIVE_FOLDER}/${name}.parquet`;
  const draft = path.join(store.scratchDir(), 'archive.parquet');
  await store.stateDb.run(`copy (${sql}) to ${literal(draft)} (format parquet)`);
  moveInto(draft, path.join(store.dataDir, file));
  await syncFiles(store.dataDir, [file]);
}
