import type { Severity } from '../../project/channel-schema.js';

/** One thing that is wrong. */
export interface Finding {
  /** Tells it from the rule's other findings: a feed, a file, a model. Empty when a rule has only one. */
  readonly subject: string;
  readonly message: string;
}

/** What one rule found. An open alert of that rule clears when it is not among the findings. */
export interface RuleResult {
  readonly rule: string;
  /** One that was renewed after its alert fired has news, and gets a new alert in place of that one. */
  readonly findings: readonly (Finding & { readonly renewedAt?: string })[];
  /** Given when the rule could not look at everything. Alerts on other subjects stay as they are. */
  readonly covers?: (subject: string) => boolean;
}

/** A row of `ops.alerts`. Times are ISO 8601, in UTC. */
export interface Alert extends Finding {
  readonly alert_id: number;
  readonly rule: string;
  readonly severity: Severity;
  readonly runbook: string | null;
  readonly fired_at: string;
  readonly escalated_at: string | null;
  readonly cleared_at: string | null;
}

/** A `notice` reports something that is already over, so it never clears. `updated` is sent to no channel, and nor is `replaced`, which ends an alert that a new one follows. */
export type AlertEvent = 'firing' | 'updated' | 'replaced' | 'escalated' | 'cleared' | 'notice';

export interface AlertChange {
  readonly event: AlertEvent;
  readonly alert: Alert;
}
