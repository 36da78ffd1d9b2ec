import { groupBy } from '../../core/collections.js';
import { redact } from '../../core/secrets.js';
import { fitsPattern } from '../../project/operations.js';
import type { Alert, AlertChange, Finding, RuleResult } from '../../store/state/alerts.js';
import { type Rules, SUCCESS_RULE } from './rules.js';

const LONGEST_MESSAGE = 1000;

export interface AlertState {
  readonly open: readonly Alert[];
  readonly lastId: number;
}

/** What the rules' results change: each alert fires once, escalates once and clears once. Its message follows its cause. */
export function changesOf(state: AlertState, results: readonly RuleResult[], rules: Rules, now: Date): AlertChange[] {
  const at = now.toISOString();
  const evaluated = new Map(
    Array.from(
      groupBy(results, ({ rule }) => rule),
      ([name, own]) => [name, { own, unseen: bySubject(own, rules.get(name)?.ignore) }],
    ),
  );
  const renewals = results.flatMap(({ rule, findings }) =>
    findings.flatMap(({ subject, renewedAt }) => (renewedAt ? { rule, subject, renewedAt } : [])),
  );
  const changes: AlertChange[] = [];
  for (const stored of state.open) {
    const rule = rules.get(stored.rule);
    const result = evaluated.get(stored.rule);
    const renewal = renewals.find((one) => one.rule === stored.rule && one.subject === stored.subject);
    if (rule && result?.unseen.has(stored.subject) && renewal && renewal.renewedAt > stored.fired_at) {
      changes.push({ event: 'replaced', alert: { ...stored, cleared_at: at } });
      continue;
    }
    const alert = { ...stored, ...result?.unseen.get(stored.subject) };
    if (alert.message !== stored.message) changes.push({ event: 'updated', alert });
    const isFound = result?.unseen.delete(alert.subject);
    const isOver = !isFound && result?.own.some(({ covers }) => covers?.(alert.subject) ?? true);
    if (!rule || isOver || isIgnored(alert.subject, rule.ignore)) {
      changes.push({ event: 'cleared', alert: { ...alert, cleared_at: at } });
    } else if (!alert.escalated_at && now.getTime() - Date.parse(alert.fired_at) >= (rule.escalate_after ?? Infinity)) {
      changes.push({ event: 'escalated', alert: { ...alert, escalated_at: at } });
    }
  }

  let id = state.lastId;
  for (const [name, { unseen }] of evaluated) {
    const rule = rules.get(name);
    if (!rule) continue;
    const isNotice = name === SUCCESS_RULE;
    for (const finding of unseen.values()) {
      const alert = {
        alert_id: ++id,
        rule: name,
        ...finding,
        severity: rule.severity,
        runbook: rule.runbook ?? null,
        fired_at: at,
        escalated_at: rule.escalate_after === 0 ? at : null,
        cleared_at: isNotice ? at : null,
      };
      changes.push({ event: isNotice ? 'notice' : 'firing', alert });
    }
  }
  return changes;
}

export function isIgnored(subject: string, patterns: readonly string[]): boolean {
  return patterns.some((pattern) => fitsPattern(subject, pattern));
}

function bySubject(results: readonly RuleResult[], ignored: readonly string[] = []): Map<string, Finding> {
  return new Map(
    results
      .flatMap(({ findings }) => findings)
      .map(({ subject, message }) => ({ subject: redact(subject), message: cut(redact(message), LONGEST_MESSAGE) }))
      .filter(({ subject }) => !isIgnored(subject, ignored))
      .map((finding) => [finding.subject, finding]),
  );
}

/** Never leaves half of a surrogate pair. */
export function cut(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}
