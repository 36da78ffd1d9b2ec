import type { CompiledProject } from '../runner/compile.js';
import type { Engine } from '../store/engine.js';
import type { Session } from '../store/session.js';
import type { Staleness } from './staleness.js';

/** What building or testing one node works with. */
export interface NodeContext {
  readonly compiled: CompiledProject;
  readonly engine: Engine;
  /** The node's own. */
  readonly session: Session;
  readonly staleness: Staleness;
  readonly fullRefresh: boolean;
  readonly signal?: AbortSignal;
}

export type RunContext = Omit<NodeContext, 'session'>;
