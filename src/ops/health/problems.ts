import type { CompiledProject } from '../../compile/compiled.js';
import { groupBy } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import type { OpenIssue } from '../../nodes/results.js';
import type { Project } from '../../project/load.js';
import type { LastRun, RunState } from '../../runner/run-state.js';
import type { Alert } from '../../store/state/alerts.js';
import { isIgnored } from '../alerts/lifecycle.js';
import { nextTime } from '../watch/schedule.js';
import { minute } from './data-rules.js';
import type { Evaluation } from './evaluate.js';
import { isInProject } from './run-rules.js';

// What is wrong with a project beside its alerts.

// A run shows only once it has published, so one that is under way must not count as missed.
const OVERDUE_AFTER_MS = 3_600_000;

export type Health = 'ok' | 'warning' | 'critical';

export interface Problem {
  readonly health: Health;
  readonly message: string;
}

type Alerts = readonly Pick<Alert, 'rule' | 'subject'>[];
type OwnProblem = Problem & { readonly subject: string };

/** A run that pushes publishes before its end, so the published log may show it as running. */
export function lastEnded({ last, running }: RunState, published: readonly LastRun[]): LastRun | undefined {
  const logged = published.findLast(({ run_id }) => run_id !== running?.run_id);
  return last && last.run_id >= (logged?.run_id ?? 0) ? last : logged;
}

export function runProblems(
  { stoppedJob }: RunState,
  last: LastRun | undefined,
  job: LastRun | undefined,
  { operations }: Project,
): Problem[] {
  const due = job && nextTime(operations.watch.schedule, operations.timezone, new Date(job.started_at));
  const ending = ({ status, message }: LastRun): string =>
    `${status === 'error' ? 'failed' : `was ${status}`}${message ? `: ${message}` : ''}`;
  const messages: string[] = [];
  if (last && last.status !== 'success') messages.push(`the last run ${ending(last)}`);
  if (stoppedJob && stoppedJob.started_at !== last?.started_at)
    messages.push(`the last "run all" ${ending(stoppedJob)}`);
  if (due && Date.now() - due.getTime() > OVERDUE_AFTER_MS)
    messages.push(`the run scheduled for ${minute(due.toISOString())} has not finished; is bluebill watch running?`);
  return messages.map((message) => ({ health: 'critical', message }));
}

/** Only `run all` raises alerts, and a later run that leaves a failure out does not mend it. */
export function failingProblems({ failing = {} }: RunState, alerts: Alerts, compiled: CompiledProject): OwnProblem[] {
  return Object.entries(failing).flatMap(([subject, message]): OwnProblem[] => {
    const name = subject.startsWith('push.') ? 'push_failed' : 'run_failed';
    const { enabled, severity, ignore } = compiled.project.operations.alerts.built_in[name];
    const hasAlert = alerts.some((alert) => alert.rule === name && alert.subject === subject);
    if (isIgnored(subject, ignore) || !isInProject(subject, compiled)) return [];
    if (!enabled || severity === 'info') return [{ health: 'warning', subject, message }];
    return hasAlert ? [] : [{ health: severity, subject, message }];
  });
}

const RULE_OF = {
  refused: 'file_refused',
  quarantined: 'reject_rate',
  failed: 'push_failed',
  unsettled: 'push_unsettled',
  awaiting_approval: 'push_awaiting_approval',
} as const;

/** What is open and has no alert, as when its rule is turned off. Only a rule's `ignore` keeps it out. */
export function openProblems(
  open: readonly OpenIssue[],
  alerts: Alerts,
  { running, failing = {} }: RunState,
  { operations }: Project,
): OwnProblem[] {
  function lacksAlert({ kind, subject }: OpenIssue): boolean {
    if (kind === 'pending' || kind === 'behind') return !running && !(subject in failing);
    if (kind === 'unapplied' || kind === 'erasing') return true;
    const name = RULE_OF[kind];
    const { enabled, severity, ignore } = operations.alerts.built_in[name];
    if (isIgnored(subject, ignore)) return false;
    if (!enabled || severity === 'info') return true;
    return kind === 'quarantined' && !alerts.some((alert) => alert.rule === name && alert.subject === subject);
  }
  return open.filter(lacksAlert).map(({ subject, message }) => ({ health: 'warning', subject, message }));
}

export function channelProblems({ pending }: Evaluation): Problem[] {
  return Array.from(
    groupBy(pending, ({ channel }) => channel),
    ([channel, notices]) => ({
      health: 'warning',
      message: `${plural(notices.length, 'notice has', 'notices have')} not reached ${channel}: ${notices[0].error ?? 'not tried yet'}`,
    }),
  );
}
