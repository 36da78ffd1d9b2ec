import type { CompiledProject } from '../compile/compiled.js';
import type { Session } from '../core/session.js';
import type { Decision } from '../store/decisions/decision.js';
import type { Store } from '../store/store.js';
import type { Staleness } from './staleness.js';

/** What building or testing one node works with. */
export interface NodeContext {
  readonly compiled: CompiledProject;
  readonly store: Store;
  /** The node's own. */
  readonly session: Session;
  readonly staleness: Staleness;
  /** The log as this run took it in, oldest first. */
  readonly decisions: readonly Decision[];
  /** In a clone: the pushes and models that may write nothing outside the store, each with the reason. */
  readonly barred?: ReadonlyMap<string, string>;
  readonly fullRefresh: boolean;
  readonly signal?: AbortSignal;
}

export type RunContext = Omit<NodeContext, 'session'>;
