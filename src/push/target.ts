import type { TextTable } from '../core/session.js';
import type { PushReview } from './review.js';

// What a user asks of a push, and is told about its target.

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

export interface PushReport {
  /** Such as `NetSuite 1234567_SB1`. */
  readonly target: string;
  /** Records that this run changed there. */
  readonly sent: number;
  readonly preview?: Preview;
  /** Only from a throwaway clone. */
  readonly review?: PushReview;
}

/** Why records are not sent. */
export interface Reason {
  readonly code: string;
  readonly message: string;
  /** Where the cause lies, if in one document. */
  readonly document?: string;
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
