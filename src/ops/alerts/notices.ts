import { groupBy, type NonEmpty } from '../../core/collections.js';
import { messageOf } from '../../core/diagnostics.js';
import { isTransient } from '../../core/retry.js';
import { redact } from '../../core/secrets.js';
import { isAtLeast } from '../../project/channel-schema.js';
import type { Project } from '../../project/load.js';
import { composeMessage } from './message.js';
import { channelNames } from './rules.js';
import { resolveChannel, send } from './send.js';
import type { Attempt, Notice } from './store.js';

const LONGEST_WAIT_MS = 3_600_000;
// Long enough for a channel that broke on a Friday.
const DROP_AFTER_MS = 4 * 86_400_000;

export interface SendOptions {
  readonly project: Project;
  /** Honours the wait after a failed try. A run that a person or a scheduler starts tries at once. */
  readonly patient?: boolean;
  readonly signal?: AbortSignal;
}

type Recorder = (notices: readonly Notice[], attempt: Attempt) => Promise<void>;

/** The notices to try now, by channel. While one of a channel waits, so do those behind it. */
export function dueNotices(pending: readonly Notice[], { patient }: SendOptions): [string, NonEmpty<Notice>][] {
  return [...groupBy(pending, ({ channel }) => channel)].filter(([, notices]) => !patient || notices.some(isDue));
}

/** A wait beyond the longest was set by a clock that has since gone back. */
function isDue({ next_try_at }: Notice): boolean {
  const waitMs = Date.parse(next_try_at) - Date.now();
  return waitMs <= 0 || waitMs > LONGEST_WAIT_MS;
}

/** Sends what is due, and records each message as soon as it is sent or has failed. Gives warnings. */
export async function sendNotices(
  pending: readonly Notice[],
  sending: SendOptions,
  record: Recorder,
): Promise<string[]> {
  const warnings = new Set<string>();
  // Channels go side by side, so that a dead one delays no other. The state database takes one statement at a time.
  let recorded = Promise.resolve();
  const outcomes = await Promise.allSettled(
    dueNotices(pending, sending).map(([channel, notices]) =>
      sendToChannel(channel, notices, sending, (sent, attempt) => {
        const next = { pending: '; it will be tried again', dropped: '; it will not be tried again' }[
          attempt.status as string
        ];
        if (attempt.error) warnings.add(`an alert did not reach ${channel}: ${attempt.error}${next ?? ''}`);
        recorded = recorded.then(() => record(sent, attempt));
        return recorded;
      }),
    ),
  );
  for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  return [...warnings];
}

async function sendToChannel(
  channel: string,
  pending: readonly Notice[],
  sending: SendOptions,
  record: Recorder,
): Promise<void> {
  const { project, signal } = sending;
  const messages = groupBy(pending, (n) => JSON.stringify([n.created_at, n.event, n.rule, n.severity]));
  const stuck = new Map<number, unknown>();
  let outage: unknown;
  for (const notices of messages.values()) {
    const [{ event, severity }] = notices;
    if (!channelNames(project).includes(channel)) {
      await record(notices, { status: 'dropped', error: 'it is no longer in profiles.yml' });
      continue;
    }
    try {
      // One message that a channel refuses holds back only what follows it about the same alerts.
      const earlier = outage ?? notices.map(({ alert_id }) => stuck.get(alert_id)).find(Boolean);
      if (earlier) throw earlier;
      const connection = resolveChannel(project, channel);
      if (isAtLeast(severity, connection.min_severity)) {
        const remark = await send(project, connection, composeMessage(project, event, notices), signal);
        await record(notices, { status: 'sent', error: remark });
      } else await record(notices, { status: 'skipped' });
    } catch (error) {
      signal?.throwIfAborted();
      if (isTransient((error as Error).cause)) outage = error;
      for (const { alert_id } of notices) stuck.set(alert_id, error);
      await record(notices, failure(notices[0], error, project));
    }
  }
}

function failure({ attempts, created_at }: Notice, cause: unknown, { operations }: Project): Attempt {
  const error = redact(messageOf(cause));
  if (Date.now() - Date.parse(created_at) > DROP_AFTER_MS) return { status: 'dropped', error };
  const waitMs = Math.min(operations.watch.retry_after * 2 ** attempts, LONGEST_WAIT_MS);
  return { status: 'pending', error, nextTryAt: new Date(Date.now() + waitMs) };
}
