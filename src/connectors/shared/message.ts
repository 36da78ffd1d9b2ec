import type { NonEmpty } from '../../core/collections.js';
import type { Alert, AlertEvent } from '../../store/state/alerts.js';

/** The alerts of one rule that had the same event at the same time. They are sent together, so an outage is one message. */
export interface Message {
  readonly event: AlertEvent;
  readonly alerts: NonEmpty<Alert>;
  readonly project: string;
  readonly target: string;
  /** Plain text, as are `lines`. Each channel escapes them in its own way. */
  readonly title: string;
  readonly lines: readonly string[];
  readonly footer: string;
  readonly runbook?: string;
}

/** The same whenever a message is sent again, so that a receiver can drop the repeat. */
export function messageId({ event, alerts: [first] }: Message): string {
  return `${Date.parse(first.fired_at)}-${first.alert_id}-${event}`;
}
