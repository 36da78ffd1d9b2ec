import type { Session } from '../core/session.js';
import type { Target } from '../project/profiles.js';
import type { Store, StoreOptions } from './store.js';

export type EngineOptions = Pick<StoreOptions, 'target' | 'projectDir' | 'signal'>;

/** What runs a target's SQL. Its code loads when a method is first called. */
export interface Engine {
  /** Takes the store's one writer lock. */
  open(options: StoreOptions): Promise<Store>;
  /** Has the engine answer the queries of a session on the published warehouse. */
  query<T>(published: Session, options: EngineOptions, work: (session: Session) => Promise<T>): Promise<T>;
  /** What `debug` tries. Each gives what it found, or throws. */
  readonly checks: Readonly<Record<string, (options: EngineOptions) => Promise<string>>>;
  /** Whether trimming and normalizing text costs more than a look at whether any needs it. */
  readonly isTextCostly: boolean;
  /** Absent when it runs DuckDB's SQL as written. */
  readonly dialect?: Dialect;
}

export interface Dialect {
  /** The folder under target/ that gets the translated SQL. */
  readonly name: string;
  /** The settings that a translation depends on. */
  readonly settings: unknown;
  /** Queries must bind in the session, whose tables may be empty. */
  translator(session: Session, projectDir: string): Promise<Translator>;
}

export interface Translator {
  /** Creates the functions that the queries so far call. */
  readonly functionsSql: string;
  translate(sql: string): Promise<{ readonly sql: string } | { readonly obstacle: string }>;
  /** What stands in the way of a hand-written model, beside its query. `code` is without comments and strings. */
  obstaclesTo(model: { readonly code: string; readonly hasHooks: boolean }): string[];
}

export function engineOf(target: Target): Engine {
  return target.engine as Engine;
}
