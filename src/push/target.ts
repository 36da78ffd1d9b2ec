import type { CompiledPush } from '../compile/compiled.js';
import type { Session, TextTable } from '../core/session.js';
import type { TargetConnection } from './connections.js';

export interface PushOptions {
  /** Tries parked records again, and checks whether held ones are still there. */
  readonly retryFailed?: boolean;
  /** Sends every record, changed or not. */
  readonly resend?: boolean;
  /** Stops reporting the deletions that are held now. */
  readonly dismissHeld?: boolean;
  /** Confirms that records whose ids have changed are to be created again. */
  readonly newIds?: boolean;
  /** Takes the place of `max_changes`. */
  readonly maxChanges?: number;
}

/** A document's queries, ready to run. */
export interface DocumentQueries {
  /** Its silver table. */
  readonly document: string;
  readonly sql: string;
  readonly deletedSql: string;
  readonly silverOriginsSql: string;
  readonly standardOriginsSql: string;
  readonly entities: readonly string[];
}

/** Why records are not sent. */
export interface Reason {
  readonly code: string;
  readonly message: string;
  /** Where the cause lies, if in one document. */
  readonly document?: string;
}

/** A guard stopped the push before anything was sent. */
export class PushStopped extends Error {
  constructor(readonly reason: Reason) {
    super(`nothing was sent: ${reason.message}`);
  }
}

/** Some documents of a push, and the way to its target. */
export interface PushScope {
  readonly push: CompiledPush;
  readonly documents: readonly DocumentQueries[];
  readonly connection: TargetConnection;
  readonly projectDir: string;
  readonly dataDir: string;
  /** Holds the working tables. */
  readonly session: Session;
  readonly signal?: AbortSignal;
}

/** What comparing silver with the push state takes. */
export type Comparison = Omit<PushJob, 'connection'>;

export interface PushJob extends PushScope {
  readonly account: string;
  /** Every document that the project pushes anywhere. */
  readonly allDocuments: readonly string[];
  readonly runId: number;
  readonly options: PushOptions;
  /** Goes on working after an interrupt. */
  readonly stateDb: Session;
}

/** Rows, of which only the first few may be at hand. */
export interface Excerpt {
  readonly count: number;
  readonly sample: TextTable;
}

/** What a push would do. */
export interface Preview {
  /** By record type, action and currency. */
  readonly totals: TextTable;
  readonly changes: Excerpt;
  readonly problems: Excerpt;
  readonly notes: readonly string[];
  /** Where the payloads are. */
  readonly folder: string;
}

export interface Reconciliation {
  /** Counts and amounts on both sides, by record type and currency. */
  readonly totals: TextTable;
  readonly differences: Excerpt;
  /** Has all the differences. */
  readonly file: string;
}

export interface PushTarget {
  /** Outcomes go to the push state. Throws when the push has to stop. */
  push(job: PushJob): Promise<void>;
  /** Lists in the push state what a push would do, with the reason for each document. Makes no request. */
  countUnsent(job: Comparison, reasons: ReadonlyMap<string, Reason>): Promise<void>;
  /** Makes no request, and leaves the push state as it is. */
  preview(job: PushJob, folder: string): Promise<Preview>;
  reconcile(scope: PushScope, file: string): Promise<Reconciliation>;
  /** Signs in and reads. Throws when that fails. */
  check(scope: Pick<PushScope, 'connection' | 'projectDir' | 'dataDir' | 'signal'>): Promise<void>;
}

export interface Destination {
  /** What the push state is kept by. */
  readonly account: string;
  /** For people. */
  readonly label: string;
  /** A target's code loads only when there is something to send. */
  load(): Promise<PushTarget>;
}
