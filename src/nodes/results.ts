import { messageOf } from '../core/diagnostics.js';
import type { TextTable } from '../core/session.js';
import type { Place } from './advice.js';

export type Status = 'success' | 'no-op' | 'error' | 'skipped' | 'pass' | 'warn' | 'fail';

export interface RefusedFile extends Place {
  readonly message: string;
}

/** What came of one piece of work. */
export interface Outcome {
  readonly status: Status;
  readonly message?: string;
  /** Rows that the node took in: only the new ones, for a layer that works incrementally. */
  readonly rows?: number;
  /** Deliveries that a feed landed. */
  readonly files?: number;
  /** A test passed earlier on these very inputs, and was not run again. */
  readonly cached?: boolean;
  /** Rows that a test found wrong. */
  readonly failures?: number;
  readonly warnings?: readonly string[];
  /** Rows that show what is wrong. */
  readonly sample?: TextTable;
  /** Deliveries that this node refused for the first time. They fail the run, but not the node. */
  readonly refused?: readonly RefusedFile[];
}

export interface NodeResult extends Omit<Outcome, 'cached'> {
  /** `schema.name`. Ingesting a feed is `raw.<feed>`. */
  readonly name: string;
  readonly resource_type: string;
  /** Absent when nothing was done. */
  readonly started_at?: string;
  /** Seconds. */
  readonly execution_time: number;
}

/** A node that keeps its last published rows. */
export interface Held {
  readonly name: string;
  readonly reason: string;
}

export interface OpenRejects {
  readonly count: number;
  /** The newest few. */
  readonly sample: TextTable;
  /** The one that advice is given for. */
  readonly example?: Place & { readonly source_row: number; readonly column_name: string | null };
}

/** Something that is not where it should end up, and waits for a person or a run. */
export interface OpenIssue {
  readonly kind:
    | 'refused'
    | 'pending'
    | 'quarantined'
    | 'failed'
    | 'unsettled'
    | 'awaiting_approval'
    | 'behind'
    | 'unapplied'
    | 'erasing';
  /** A feed, a silver table, an output, a document's push, or some decisions. */
  readonly subject: string;
  readonly count: number;
  readonly message: string;
  /** Of records that are held. */
  readonly amounts?: readonly HeldAmount[];
  /** Of records that await approval: their amounts, and when the last of them began to wait. */
  readonly awaiting?: { readonly amounts: readonly PushAmount[]; readonly last_added_at: string };
}

/** Pushed records of one type, action and currency. */
export interface PushAmount {
  readonly record_type: string;
  readonly action: string;
  readonly currency: string | null;
  readonly records: number;
  /** An exact decimal, negative for credit memos. Null for customers and items. */
  readonly amount: string | null;
}

export type HeldAmount = PushAmount & { readonly code: string };

export interface RunReport {
  /** False when a model, test or file failed. The command line then exits 1. */
  readonly ok: boolean;
  readonly interrupted: boolean;
  readonly run_id: number;
  readonly results: readonly NodeResult[];
  /** Tables and views that readers now see anew. */
  readonly published: readonly string[];
  readonly held: readonly Held[];
  readonly warnings: readonly string[];
  readonly quarantine?: OpenRejects;
  /** What is open in the whole store, from this run or an earlier one. */
  readonly open?: readonly OpenIssue[];
  readonly warehouse: string;
  readonly elapsed_time: number;
}

export type RunEvent =
  | { readonly type: 'plan'; readonly total: number }
  | { readonly type: 'start'; readonly name: string }
  | { readonly type: 'finish'; readonly result: NodeResult };

export function isFailure({ status }: Outcome): boolean {
  return status === 'error' || status === 'fail';
}

/** A feed whose folder has vanished does not fail the run, which may be a rebuild from raw, but is an incident. */
export function needsAlert(result: NodeResult): boolean {
  return isFailure(result) || (result.resource_type === 'feed' && result.status === 'warn');
}

/** A node's own failure, with a message that is ready for the user. */
export class NodeFailure extends Error {
  constructor(
    message: string,
    readonly sample?: TextTable,
  ) {
    super(message);
  }
}

export function errorOutcome(error: unknown): Outcome {
  return {
    status: 'error',
    message: messageOf(error),
    sample: error instanceof NodeFailure ? error.sample : undefined,
  };
}

/** The command to advise. It selects one table, since a full refresh of all would drop what incremental models hold. */
export function rebuildCommand(table: string): string {
  return `bluebill run models --full-refresh --select ${table}`;
}
