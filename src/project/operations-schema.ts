import { Cron } from 'croner';
import { z } from 'zod';
import { messageOf } from '../core/diagnostics.js';
import { count, duration, filledText, flag, list, strict, text } from '../core/scalars.js';
import { SEVERITIES, type Severity } from './channel-schema.js';
import { httpUrl, timeout } from './network-schema.js';

const PERCENT = /^(100|\d?\d(\.\d+)?) ?%$/;
const PERCENT_HINT = 'expected a share such as 5%';

/** `5%` gives 5. A bare number is refused, since 0.5 could mean either half or half a percent. */
const percent = z.string(PERCENT_HINT).regex(PERCENT, PERCENT_HINT).transform(Number.parseFloat);

function durationOr<const Word extends string>(words: readonly [Word, ...Word[]]) {
  const hint = `expected a duration such as 12h or 7d, or ${words.join(' or ')}`;
  return z.union([duration, z.enum(words)], hint);
}

const cron = filledText.check((context) => {
  const refuse = (cause: string): void => {
    const message = `"${context.value}" is no schedule: ${cause}. Write cron's five fields, such as "0 6 * * 1-5"`;
    context.issues.push({ code: 'custom', input: context.value, message });
  };
  try {
    // The library would read text with a colon as one moment.
    if (context.value.includes(':')) refuse('it holds a colon');
    else if (!new Cron(context.value).nextRun()) refuse('that day never comes');
  } catch (error) {
    refuse(messageOf(error).replace(/^CronPattern: |\.$/g, ''));
  }
});

// Not `list`: a comma is part of cron's syntax.
const schedule = z
  .preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(cron))
  .default([])
  .describe('A cron expression, or a list of them');

const timezone = filledText.refine((name) => {
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: name }));
  } catch {
    return false;
  }
}, 'unknown time zone; use a name such as Australia/Sydney');

function ruleSettings(severity: Severity, enabled = true) {
  return {
    enabled: flag.default(enabled),
    severity: z.enum(SEVERITIES).default(severity),
    runbook: httpUrl.optional().describe('A link to what to do about it'),
    notify: list.optional().describe('Connections of profiles.yml that are told'),
    escalate_after: duration.optional().describe('How long it may fire before escalate_to is told'),
    escalate_to: list.optional().describe('By default, those in notify are told again'),
    ignore: z.array(filledText).default([]).describe('Subjects that never fire; * stands for any text'),
  };
}

const builtInSchema = strict({
  run_failed: strict(ruleSettings('critical')).prefault({}),
  file_refused: strict(ruleSettings('critical')).prefault({}),
  schema_changed: strict(ruleSettings('warning')).prefault({}),
  reject_rate: strict({
    ...ruleSettings('warning'),
    above: percent.prefault('5%'),
    min_rows: count.default(1).describe('Smaller deliveries are not judged'),
  }).prefault({}),
  feed_stale: strict({
    ...ruleSettings('warning'),
    after: durationOr(['auto', 'never']).default('auto').describe('How long a feed may deliver nothing'),
    feeds: z
      .record(z.string(), durationOr(['auto', 'never']))
      .default({})
      .describe('The same by feed; * stands for any text'),
  }).prefault({}),
  match_rate: strict({ ...ruleSettings('warning'), below: percent.prefault('70%') }).prefault({}),
  push_failed: strict(ruleSettings('critical')).prefault({}),
  push_unsettled: strict(ruleSettings('warning')).prefault({}),
  push_awaiting_approval: strict(ruleSettings('warning')).prefault({}),
  stream_lag: strict({
    ...ruleSettings('critical'),
    above: count.default(10_000).describe('Events that a feed may be behind its source'),
  }).prefault({}),
  connector_down: strict({
    ...ruleSettings('critical'),
    escalate_after: duration.prefault('15m').describe('How long it may fire before escalate_to is told'),
  }).prefault({}),
  reconciliation_mismatch: strict(ruleSettings('critical')).prefault({}),
  reconciliation_failed: strict(ruleSettings('critical')).prefault({}),
  rule_failed: strict(ruleSettings('warning')).prefault({}),
  run_succeeded: strict({
    enabled: flag.default(false),
    notify: ruleSettings('info').notify,
    when: z.enum(['new_files', 'always']).default('new_files'),
  }).prefault({}),
});

const customRuleSchema = strict({
  name: filledText,
  description: text.optional(),
  condition: filledText.describe('A SQL condition, or a query that gives a row for each thing that is wrong'),
  subject: list.default([]).describe('Columns of the query that tell one alert from another'),
  message: filledText.optional().describe('{column} stands for that value of the row'),
  timeout: timeout.prefault('60s').describe('How long the query may take'),
  ...ruleSettings('warning'),
});

export const operationsSchema = strict({
  timezone: timezone.default('UTC').describe('The zone of the schedules'),
  watch: strict({
    schedule,
    on_arrival: flag.default(true).describe('Run when a file arrives'),
    poll_every: timeout.optional().describe('By default 1s for a folder, and 30s for a server or bucket'),
    stable_for: duration.prefault('5s').describe('How long a file must stay unchanged to count as complete'),
    batch_every: duration.prefault('5s').describe('The shortest time from one micro-batch of streams to the next'),
    retry_after: timeout.prefault('30s').describe('The wait after a failed run; it doubles up to an hour'),
    check_every: timeout.prefault('1m').describe('How often alerts are checked between runs'),
  }).prefault({}),
  alerts: strict({
    notify: list.optional().describe('For rules that name none. By default every channel that is not for escalation'),
    built_in: builtInSchema.prefault({}),
    rules: z.array(customRuleSchema).default([]),
  }).prefault({}),
  reconcile: strict({ schedule }).prefault({}),
  maintain: strict({
    schedule,
    keep_logs: durationOr(['forever']).prefault('90d').describe('Older runs and alerts move to archive/'),
    keep_raw: durationOr(['forever']).default('forever').describe('Older files that loaded are deleted from raw'),
  }).prefault({}),
});

export type OperationsSettings = z.output<typeof operationsSchema>;
export type BuiltInRules = z.output<typeof builtInSchema>;
export type CustomRule = z.output<typeof customRuleSchema>;
export type RuleSettings = BuiltInRules['run_failed'];
