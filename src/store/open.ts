import type { Target } from '../project/profiles.js';
import type { Engine } from './engine.js';
import { rethrowWithAdvice } from './faults.js';
import type { Session } from './session.js';
import type { SparkCompiler } from './spark/compiler.js';
import type { Cluster } from './spark/settings.js';

export interface EngineOptions {
  readonly target: Target;
  /** Relative paths in SQL start here. */
  readonly projectDir: string;
  /** Creates the `parse` functions. */
  readonly functionsSql: string;
  /** Named to a second run that finds the store in use. */
  readonly command: string;
  readonly signal?: AbortSignal;
}

// The database client loads only when a command needs it.

/** Takes the store's one writer lock. */
export async function openEngine(options: EngineOptions): Promise<Engine> {
  const { DuckDbEngine, openStore } = await import('./duckdb/engine.js');
  const { cluster } = options.target;
  if (!cluster) return new DuckDbEngine(await openStore(options));
  const { SparkEngine } = await import('./spark/engine.js');
  return new SparkEngine(await openStore(options), cluster);
}

/** Reads the published warehouse. Never waits for a run. */
export async function readWarehouse<T>(
  target: Target,
  work: (session: Session) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  return (await import('./duckdb/readers.js')).readCatalogue(target, work, signal).catch(rethrowWithAdvice);
}

/** As `readWarehouse`, but a target's cluster answers what reads much. */
export async function queryWarehouse<T>(
  { target, projectDir, signal }: Pick<EngineOptions, 'target' | 'projectDir' | 'signal'>,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const { cluster } = target;
  if (!cluster) return readWarehouse(target, work, signal);
  const { onCluster } = await import('./spark/reader.js');
  return readWarehouse(target, (local) => onCluster(local, { target, projectDir, signal }, cluster, work), signal);
}

/**
 * Makes `readWarehouse` of this target quick, for a process that reads all day. Each read still sees the newest
 * publication. Gives the function that ends this.
 */
export async function keepWarehouseOpen(target: Target): Promise<() => void> {
  return (await import('./duckdb/readers.js')).keepCatalogue(target);
}

/** Reads the ledger without changing it. Gives undefined when nothing has run yet. */
export async function readLedger<T>(target: Target, work: (session: Session) => Promise<T>): Promise<T | undefined> {
  return (await import('./duckdb/readers.js')).readState(target, work);
}

/** Whether readers see the release that the ledger has recorded, at the place where the store now is. */
export async function isCatalogueCurrent(target: Target, ledger: Session): Promise<boolean> {
  return (await import('./duckdb/readers.js')).isCurrent(target, ledger);
}

/** An empty database that is gone afterwards, with the `parse` functions and empty `ops` tables. */
export async function withSandbox<T>(
  options: Omit<EngineOptions, 'command'>,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  return (await import('./duckdb/readers.js')).inSandbox(options, work);
}

/** Turns the queries that bind in a session into the cluster's SQL. */
export async function clusterCompiler(session: Session, projectDir: string, cluster: Cluster): Promise<SparkCompiler> {
  return new (await import('./spark/compiler.js')).SparkCompiler(session, projectDir, cluster);
}

/** Throws unless the cluster answers, and shares the data folder. */
export async function probeCluster(
  options: Pick<EngineOptions, 'target' | 'projectDir'>,
  cluster: Cluster,
): Promise<void> {
  return (await import('./spark/probe.js')).probeCluster(options, cluster);
}
