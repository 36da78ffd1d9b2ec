import path from 'node:path';
import type { NonEmpty } from '../../core/collections.js';
import type { Project } from '../../project/load.js';
import type { Alert, AlertEvent } from './alert.js';
import { cut } from './lifecycle.js';

const MOST_LINES = 10;
const LONGEST_LINE = 600;
const LONGEST_TITLE = 150;

/** The alerts of one rule to which the same happened at once. They travel together, so an outage is one message. */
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

export function composeMessage({ dir, target }: Project, event: AlertEvent, alerts: NonEmpty<Alert>): Message {
  const [{ rule, severity, subject, runbook, fired_at }] = alerts;
  const project = path.basename(dir);
  const label = {
    firing: severity,
    updated: severity,
    notice: severity,
    escalated: `${severity}, escalated`,
    cleared: 'cleared',
  }[event];
  const about = alerts.length > 1 ? ` (${alerts.length})` : subject && `: ${subject}`;
  const lines = alerts.slice(0, MOST_LINES).map((alert) => {
    const text = event === 'cleared' ? `was: ${alert.message}` : alert.message;
    return cut(alerts.length > 1 && alert.subject ? `${alert.subject}: ${text}` : text, LONGEST_LINE);
  });
  if (alerts.length > MOST_LINES) lines.push(`and ${alerts.length - MOST_LINES} more; see ops.alerts`);
  return {
    event,
    alerts,
    project,
    target: target.name,
    title: cut(`[${label}] ${rule}${about}`.replace(/[\s\p{Cc}]+/gu, ' '), LONGEST_TITLE),
    lines,
    footer: `${project} (${target.name}), ${event === 'notice' ? 'at' : 'fired'} ${fired_at.slice(0, 19).replace('T', ' ')} UTC`,
    runbook: runbook && event !== 'cleared' ? new URL(runbook).href : undefined,
  };
}

/** The same whenever a message is sent again, so that a receiver can drop the repeat. */
export function messageId({ event, alerts: [first] }: Message): string {
  return `${Date.parse(first.fired_at)}-${first.alert_id}-${event}`;
}
