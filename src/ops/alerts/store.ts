import type { Session } from '../../core/session.js';
import { literal, literals } from '../../core/sql.js';
import type { Alert, AlertChange, AlertEvent } from '../../store/state/alerts.js';
import { insertRows } from '../../store/state/insert.js';
import { isoSql } from '../../store/state/ops-sql.js';
import type { AlertState } from './lifecycle.js';

// Reading goes through the `ops` views, so it works on the state database and on the published warehouse alike.

const ALERT_COLUMNS = `alert_id, rule, subject, severity, message, runbook,
  ${['fired_at', 'escalated_at', 'cleared_at'].map((column) => `${isoSql(column)} as ${column}`).join(', ')}`;

export async function loadAlertState(session: Session): Promise<AlertState> {
  const rows = await session.rows<Alert>(`
    select ${ALERT_COLUMNS} from ops.alerts
    qualify status = 'firing' or alert_id = max(alert_id) over ()
    order by alert_id`);
  return { open: rows.filter(({ cleared_at }) => cleared_at === null), lastId: rows.at(-1)?.alert_id ?? 0 };
}

/** What one channel is still owed about one alert. */
export interface Notice extends Alert {
  readonly event: AlertEvent;
  readonly channel: string;
  readonly attempts: number;
  readonly created_at: string;
  readonly next_try_at: string;
  readonly error: string | null;
}

/** Oldest first, so that a channel never hears of a clearing before the firing. */
export function pendingNotices(session: Session): Promise<Notice[]> {
  return session.rows(`
    select ${ALERT_COLUMNS}, event, channel, attempts, error,
      ${isoSql('created_at')} as created_at, ${isoSql('next_try_at')} as next_try_at
    from ops.alert_notices as notices join ops.alerts using (alert_id)
    where notices.status = 'pending'
    order by notices.created_at, alert_id, list_position(['firing', 'escalated', 'cleared'], event)`);
}

/** Saves the changes together with the notices that they call for, so that a kill loses none. */
export async function recordChanges(
  stateDb: Session,
  changes: readonly AlertChange[],
  channelsFor: (change: AlertChange) => readonly string[],
  now: Date,
): Promise<void> {
  if (changes.length === 0) return;
  const idsOf = (wanted: AlertEvent): string =>
    literals([0, ...changes.filter(({ event }) => event === wanted).map(({ alert }) => alert.alert_id)]);
  const fresh = changes
    .filter(({ event }) => event === 'firing' || event === 'notice')
    .map(({ alert: a }) => [
      a.alert_id,
      a.rule,
      a.subject,
      a.severity,
      a.message,
      a.runbook,
      now,
      a.escalated_at,
      a.cleared_at,
    ]);
  const notices = changes.flatMap((change) =>
    channelsFor(change).map((channel) => [
      change.alert.alert_id,
      change.event,
      channel,
      'pending',
      0,
      now,
      null,
      now,
      null,
    ]),
  );
  await stateDb.transaction(async () => {
    await insertRows(stateDb, 'ledger.alerts', fresh);
    await insertRows(stateDb, 'ledger.alert_notices', notices);
    for (const { alert } of changes.filter(({ event }) => event === 'updated'))
      await stateDb.run(
        `update ledger.alerts set message = ${literal(alert.message)} where alert_id = ${alert.alert_id}`,
      );
    // A clearing goes to exactly those who were told, whatever the rule says by now.
    await stateDb.run(`
      update ledger.alerts set escalated_at = ${literal(now)} where alert_id in (${idsOf('escalated')});
      update ledger.alerts set cleared_at = ${literal(now)} where alert_id in (${idsOf('cleared')}, ${idsOf('replaced')});
      insert into ledger.alert_notices
      select distinct alert_id, 'cleared', channel, 'pending', 0, ${literal(now)}, null, ${literal(now)}, null
      from ledger.alert_notices
      where alert_id in (${idsOf('cleared')}) and status in ('pending', 'sent')`);
  });
}

export interface Attempt {
  /** `skipped` is under the channel's `min_severity`. `dropped` will not be tried again. */
  readonly status: 'sent' | 'pending' | 'skipped' | 'dropped';
  readonly error?: string;
  readonly nextTryAt?: Date;
}

/** The notices are those of one message: one channel and one event. */
export async function recordAttempt(stateDb: Session, notices: readonly Notice[], attempt: Attempt): Promise<void> {
  const { status, error, nextTryAt } = attempt;
  await stateDb.run(`
    update ledger.alert_notices set
      status = ${literal(status)}, attempts = attempts + ${status === 'skipped' ? 0 : 1}, error = ${literal(error)},
      sent_at = ${literal(status === 'sent' ? new Date() : null)}, next_try_at = ${literal(nextTryAt)}
    where channel = ${literal(notices[0]?.channel)} and event = ${literal(notices[0]?.event)}
      and alert_id in (${literals(notices.map(({ alert_id }) => alert_id))})`);
}
