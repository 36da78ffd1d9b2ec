import { DuckDbEngine, type OpenStore } from '../duckdb/engine.js';
import type { ChangeLog, Compaction, Release, RemoteReader, TableWriter } from '../engine.js';
import type { ModelTable } from '../model-table.js';
import type { Session } from '../session.js';
import type { NodeRecord } from '../state/nodes.js';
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
 * Spark writes every table, as Delta. The ledger stays in DuckDB, where each table is a view over the Parquet files of
 * its Delta version, so that publishing, pushing and reading work as they do on one machine.
 */
export class SparkEngine extends DuckDbEngine {
  readonly #link: Link;

  readonly remote: RemoteReader = {
    canRead: (file) => isReadableRaw(this.#link, file),
    scan: (session, files) => scanRaw(onCluster(session), files),
    handOver: (session, sql) => onCluster(session).temporary(sql),
  };

  constructor(store: OpenStore, cluster: Cluster) {
    super(store);
    this.#link = new Link(store.options, cluster);
    this.#link.sweepExchange();
  }

  override compute<T>(work: (session: Session) => Promise<T>): Promise<T> {
    return this.use((local) => work(new ClusterSession(local, this.#link, workingTables(this.#link))));
  }

  override writer(session: Session, table: string, log?: ChangeLog): TableWriter {
    return new DeltaTableWriter(onCluster(session), table, log);
  }

  override modelTable(session: Session, name: string): ModelTable {
    return new DeltaModelTable(onCluster(session), name);
  }

  override compact(record: NodeRecord, { dryRun }: { dryRun: boolean }): Promise<Compaction> {
    return this.compute((session) => compactDelta(onCluster(session), record, dryRun));
  }

  override async publish(release: Release): Promise<string[]> {
    const warnings = await super.publish(release);
    return [...warnings, ...(await this.use((local) => publishViews(local, this.#link, release.names)))];
  }

  override async close(clean: boolean): Promise<void> {
    try {
      await this.#link.close();
    } finally {
      await super.close(clean);
    }
  }
}

function onCluster(session: Session): ClusterSession {
  if (session instanceof ClusterSession) return session;
  throw new Error('only a session from Engine.compute can write to the cluster');
}
