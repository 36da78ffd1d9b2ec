import type { CompiledProject } from '../compile/compiled.js';
import type { Session } from '../core/session.js';
import type { Store } from '../store/store.js';
import type { Staleness } from './staleness.js';

/** What building or testing one node works with. */
export interface NodeContext {
  readonly compiled: CompiledProject;
  readonly store: Store;
  /** The node's own. */
  readonly session: Session;
  readonly staleness: Staleness;
  readonly fullRefresh: boolean;
  readonly signal?: AbortSignal;
}

export type RunContext = Omit<NodeContext, 'session'>;
