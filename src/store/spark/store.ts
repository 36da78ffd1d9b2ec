import type { Session } from '../../core/session.js';
import { duckDbStore, lockStore } from '../duckdb/store.js';
import type { Sessions, Store, StoreOptions } from '../store.js';
import { workingTables } from './catalogues.js';
import { compactDelta } from './compact.js';
import { Link } from './link.js';
import { DeltaModelTable } from './model-table.js';
import { isReadableRaw, scanRaw } from './raw-files.js';
import { ClusterSession } from './session.js';
import type { Cluster } from './settings.js';
import { DeltaTableWriter } from './table-writer.js';
import { publishViews } from './views.js';

/**
 * Spark writes every table, as Delta. The state database stays in DuckDB, where each table is a view over the Parquet files of
 * its Delta version, so that publishing, pushing and reading work as they do on one machine.
 */
export async function openSparkStore(options: StoreOptions, cluster: Cluster): Promise<Store> {
  const local = duckDbStore(await lockStore(options, { hasDeltaTables: true }));
  const link = new Link(options, cluster);
  link.sweepExchange();
  const sql: Sessions = {
    use: local.sql.use,
    compute: (work) => local.sql.use((session) => work(new ClusterSession(session, link, workingTables(link)))),
  };
  return {
    ...local,
    sql,
    tables: {
      ...local.tables,
      writer: (session, table, log) => new DeltaTableWriter(onCluster(session), table, log),
      modelTable: (session, name) => new DeltaModelTable(onCluster(session), name),
      compact: (record, { dryRun }) => sql.compute((session) => compactDelta(onCluster(session), record, dryRun)),
    },
    publisher: {
      ...local.publisher,
      publish: async (release) => [
        ...(await local.publisher.publish(release)),
        ...(await sql.use((session) => publishViews(session, link, release.names))),
      ],
    },
    raw: {
      canScan: (file) => isReadableRaw(link, file),
      scan: (session, files) => scanRaw(onCluster(session), files),
      handOver: async (session, query) => `select * from ${await onCluster(session).temporary(query)}`,
      // These come from DuckDB. A cluster that is down would meet any file.
      mayBlameFile: ({ message }) => /^(IO |Invalid )?Error: /.test(message),
    },
    purge: {
      ...local.purge,
      async files() {
        await local.purge.files();
        await sql.compute(async (session) => (await import('./purge.js')).purgeDeltaLogs(onCluster(session)));
      },
    },
    close: (clean) => link.close().finally(() => local.close(clean)),
  };
}

function onCluster(session: Session): ClusterSession {
  if (session instanceof ClusterSession) return session;
  throw new Error('only a session from Sessions.compute can write to the cluster');
}
