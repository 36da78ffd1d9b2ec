import type { Severity } from '../../project/channel-schema.js';
import type { AlertChange } from '../../store/state/alerts.js';
import { type Color, paint, prose } from './print.js';

const MOST_SHOWN = 20;

const COLORS: Readonly<Record<Severity, Color>> = { info: 'dim', warning: 'yellow', critical: 'red' };

type Shown = Pick<AlertChange['alert'], 'rule' | 'subject' | 'severity' | 'message'>;

/** A long list is cut short. A label other than the severity says what happened to the alert. */
export function alertLines(alerts: readonly (Shown & { readonly label?: string })[]): string[] {
  const lines = alerts.slice(0, MOST_SHOWN).map(({ rule, subject, severity, message, label = severity }) => {
    const what = `${rule} ${subject}`.trim() + (label === 'cleared' ? '' : `: ${message.split('\n')[0]}`);
    return `${paint(label === 'cleared' ? 'green' : COLORS[severity], label.padEnd(9))} ${prose(what)}`;
  });
  return alerts.length > MOST_SHOWN
    ? [...lines, prose(`and ${alerts.length - MOST_SHOWN} more. See: bluebill query "from ops.alerts"`)]
    : lines;
}

export function changeLines(changes: readonly AlertChange[]): string[] {
  return alertLines(changes.map(({ event, alert }) => ({ ...alert, label: event === 'firing' ? undefined : event })));
}
