import path from 'node:path';
import { moveInto, syncFiles } from '../../core/durable.js';
import { literal, literals } from '../../core/sql.js';
import { paddedId } from '../../store/raw-count.js';
import { HOLDING_TESTS_SQL } from '../../store/state/runs.js';
import type { Store } from '../../store/store.js';

export const ARCHIVE_FOLDER = 'archive';

/** After a log's oldest row. Its time is part of the name, since a new state database counts from 1 again. */
export async function archiveName({ stateDb }: Store, log: string, id: string): Promise<string> {
  const [oldest] = await stateDb.rows<{ id: number; time: string }>(
    `select ${id} as id, strftime(started_at, '%Y%m%dT%H%M%S%g') as time from ${log} order by ${id} limit 1`,
  );
  return `${oldest?.time}_${paddedId(oldest?.id ?? 0)}`;
}

export interface Archived {
  readonly runs: number;
  readonly alerts: number;
}

/**
 * Moves the log of old runs, and of alerts that cleared long ago, to Parquet files under archive/. The files are named
 * for the oldest run, which changes only when the move commits, so a repeat after a kill overwrites and never doubles.
 */
export async function archiveLogs(
  store: Store,
  tests: readonly string[],
  before: Date,
  dryRun: boolean,
): Promise<Archived> {
  const { stateDb, dataDir } = store;
  // The last whole job stays for `status`, and the newest alert so that its number is never given out again.
  // So does the run that says which of the project's `tests` hold rows back.
  const firstKept = await stateDb.count(`
    select least(min(run_id) filter (started_at >= ${literal(before)}), max(run_id) filter (command = 'all'), max(run_id),
      (select min(failed_in) from (${HOLDING_TESTS_SQL}) where name in (${literals(['', ...tests])})))
    from ledger.runs`);
  const ofRuns = `run_id < ${firstKept}`;
  const runs = await stateDb.count(`select count(*) from ledger.runs where ${ofRuns}`);
  if (runs === 0) return { runs, alerts: 0 };
  const oldAlerts = await stateDb.stage(`
    select alert_id from ledger.alerts
    where cleared_at < ${literal(before)} and alert_id < (select max(alert_id) from ledger.alerts)
      and alert_id not in (select alert_id from ledger.alert_notices where status = 'pending')`);
  const ofAlerts = `alert_id in (from ${oldAlerts})`;
  const archived = { runs, alerts: await stateDb.count(`select count(*) from ${oldAlerts}`) };
  if (dryRun) return archived;

  const batch = await archiveName(store, 'ledger.runs', 'run_id');
  const views = {
    runs: ofRuns,
    node_runs: ofRuns,
    test_results: ofRuns,
    output_log: ofRuns,
    alerts: ofAlerts,
    alert_notices: ofAlerts,
  };
  const written = path.join(store.scratchDir(), 'log.parquet');
  for (const [view, where] of Object.entries(views)) {
    const file = `${ARCHIVE_FOLDER}/${view}/${batch}.parquet`;
    await stateDb.run(`copy (from ops.${view} where ${where}) to ${literal(written)} (format parquet)`);
    moveInto(written, path.join(dataDir, file));
    await syncFiles(dataDir, [file]);
  }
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
