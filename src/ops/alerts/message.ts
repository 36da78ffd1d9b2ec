import path from 'node:path';
import type { Message } from '../../connectors/shared/message.js';
import type { NonEmpty } from '../../core/collections.js';
import type { Project } from '../../project/load.js';
import type { Alert, AlertEvent } from '../../store/state/alerts.js';
import { cut } from './lifecycle.js';

const MOST_LINES = 10;
const LONGEST_LINE = 600;
const LONGEST_TITLE = 150;

export function composeMessage({ dir, target }: Project, event: AlertEvent, alerts: NonEmpty<Alert>): Message {
  const [{ rule, severity, subject, runbook, fired_at }] = alerts;
  const project = path.basename(dir);
  const label = {
    firing: severity,
    updated: severity,
    replaced: severity,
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
