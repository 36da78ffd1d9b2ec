import { ConfigError } from '../core/diagnostics.js';
import type { Session } from '../core/session.js';
import type { Target } from '../project/profiles.js';
import type { CatalogueMemo } from './duckdb/catalogue.js';
import { type EngineOptions, engineOf } from './engine.js';
import { rethrowWithAdvice } from './faults.js';
import type { Store, StoreOptions } from './store.js';

// The database client loads only when a command needs it.

/** Takes the store's one writer lock. */
export function openStore(options: StoreOptions): Promise<Store> {
  return engineOf(options.target).open(options);
}

/** Reads the published warehouse. Never waits for a run. */
export async function readWarehouse<T>(
  target: Target,
  work: (session: Session) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  return (await import('./duckdb/readers.js')).readCatalogue(target, work, signal).catch(rethrowWithAdvice);
}

/** What readers see now, as plain data. Never waits for a run. */
export async function readRelease(target: Target): Promise<CatalogueMemo> {
  const memo = await readWarehouse(target, (await import('./duckdb/catalogue.js')).readMemo);
  if (!memo)
    throw new ConfigError(
      `the catalogue in ${target.dataDir} lists no tables; rewrite it with: bluebill build --target ${target.name}`,
    );
  (await import('./state/migrations.js')).expectReadableFormat(memo.format);
  // The store may have been moved since it was published.
  return { ...memo, dataDir: target.dataDir };
}

/** As `readWarehouse`, but the target's engine answers. */
export function queryWarehouse<T>(options: EngineOptions, work: (session: Session) => Promise<T>): Promise<T> {
  const { target, signal } = options;
  return readWarehouse(target, (published) => engineOf(target).query(published, options, work), signal);
}

/**
 * Makes `readWarehouse` of this target quick, for a process that reads all day. Each read still sees the newest
 * publication. Gives the function that ends this.
 */
export async function keepWarehouseOpen(target: Target): Promise<() => void> {
  return (await import('./duckdb/readers.js')).keepCatalogue(target);
}

/** Reads the state database without changing it. Gives undefined when nothing has run yet. */
export async function readStateDb<T>(target: Target, work: (session: Session) => Promise<T>): Promise<T | undefined> {
  return (await import('./duckdb/readers.js')).readState(target, work);
}

/** Whether readers see the release that the state database has recorded, at the place where the store now is. */
export async function isCatalogueCurrent(target: Target, stateDb: Session): Promise<boolean> {
  return (await import('./duckdb/readers.js')).isCurrent(target, stateDb);
}

/** An empty database that is gone afterwards, with the `parse` functions and empty `ops` tables. */
export async function withSandbox<T>(
  options: Omit<StoreOptions, 'command'>,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  return (await import('./duckdb/readers.js')).inSandbox(options, work);
}
