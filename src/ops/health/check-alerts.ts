import type { CompiledProject } from '../../compile/compiled.js';
import { messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { isStoreInUse } from '../../runner/incident.js';
import { catalogueVersion, republish } from '../../runner/republish.js';
import { openStore, readWarehouse } from '../../store/open.js';
import type { AlertChange, RuleResult } from '../../store/state/alerts.js';
import { changesOf } from '../alerts/lifecycle.js';
import { dueNotices, type SendOptions, sendNotices } from '../alerts/notices.js';
import { type Rules, rulesOf } from '../alerts/rules.js';
import { loadAlertState, pendingNotices, recordAttempt, recordChanges } from '../alerts/store.js';
import { compileCustomRules } from './custom-rules.js';
import { type Evaluation, evaluateRules } from './evaluate.js';
import { evaluateRunRules, type RunEnding } from './run-rules.js';

export interface AlertReport {
  readonly changes: readonly AlertChange[];
  readonly warnings: readonly string[];
}

interface AlertOptions extends Omit<SendOptions, 'project'> {
  /** Absent between runs, when only time has passed. */
  readonly ending?: RunEnding;
}

const QUIET: AlertReport = { changes: [], warnings: [] };

/**
 * Evaluates every rule, then records and sends what changed. While nothing has, it only reads the published warehouse.
 * It never throws: trouble with alerts is a warning, and does not undo a run.
 */
export async function checkAlerts(compiled: CompiledProject, options: AlertOptions = {}): Promise<AlertReport> {
  const { project } = compiled;
  const { ending, signal } = options;
  const sending = { ...options, project };
  const rules = rulesOf(project);
  const ofRun = ending ? evaluateRunRules(ending, compiled) : [];
  const version = catalogueVersion(project.target);
  const { state = NONE, results = [], pending = [], warning } = await evaluatePublished(compiled, signal);
  const expected = changesOf(state, [...ofRun, ...results], rules, new Date());
  const unread = warning ? [warning] : [];
  if (signal?.aborted) return QUIET;
  if (expected.length + dueNotices(pending, sending).length === 0) return { changes: [], warnings: unread };
  try {
    const { changes, warnings } = await recordAndSend(compiled, sending, rules, async () => {
      // Another run may have slipped in before the lock was ours.
      const latest =
        version === catalogueVersion(project.target) ? { results } : await evaluatePublished(compiled, signal);
      return [...ofRun, ...(latest.results ?? [])];
    });
    return { changes, warnings: [...unread, ...warnings] };
  } catch (error) {
    if (signal?.aborted || (!ending && isStoreInUse(error))) return QUIET;
    const unrecorded = `alerts could not be recorded: ${redact(messageOf(error))}`;
    // Between runs they would be sent again at every check, and whoever holds the store will check for itself.
    const urgent = ending && !isStoreInUse(error) ? expected.filter(({ event }) => event === 'firing') : [];
    return { changes: urgent, warnings: [unrecorded, ...(await sendUnrecorded(urgent, rules, sending))] };
  }
}

const NONE = { open: [], lastId: 0 };

/** A warehouse that cannot be read must not keep a failed run from being reported. */
async function evaluatePublished(
  compiled: CompiledProject,
  signal?: AbortSignal,
): Promise<Partial<Evaluation> & { readonly warning?: string }> {
  const { target } = compiled.project;
  try {
    if (catalogueVersion(target) === undefined) return {};
    return await readWarehouse(
      target,
      (session) => evaluateRules(session, compiled, compileCustomRules(compiled), signal),
      signal,
    );
  } catch (error) {
    return { warning: `alert rules could not be checked: ${redact(messageOf(error))}` };
  }
}

/** Works under the writer lock, so that two processes never send the same notice. */
async function recordAndSend(
  compiled: CompiledProject,
  sending: SendOptions,
  rules: Rules,
  currentResults: () => Promise<readonly RuleResult[]>,
): Promise<AlertReport> {
  const { project, functionsSql } = compiled;
  const { signal } = sending;
  const store = await openStore({
    target: project.target,
    projectDir: project.dir,
    functionsSql,
    command: 'alerts',
    signal,
  });
  const { stateDb } = store;
  let isClean = false;
  try {
    const now = new Date();
    const changes = changesOf(await loadAlertState(stateDb), await currentResults(), rules, now);
    await recordChanges(stateDb, changes, (change) => channelsFor(change, rules), now);
    const warnings = await sendNotices(await pendingNotices(stateDb), sending, (notices, attempt) =>
      recordAttempt(stateDb, notices, attempt),
    );
    try {
      warnings.push(...(await republish(store, compiled)));
      // What a failed run left to recover is still the next run's to find.
      isClean = !store.needsRecovery;
    } catch (error) {
      if (!signal?.aborted)
        warnings.push(`ops.alerts is not up to date until the next run: ${redact(messageOf(error))}`);
    }
    return { changes: changes.filter(({ event }) => event !== 'updated' && event !== 'replaced'), warnings };
  } finally {
    await store.close(isClean);
  }
}

/** Who is told of a clearing follows from who was told before, which the store knows. */
function channelsFor({ event, alert }: AlertChange, rules: Rules): string[] {
  const { notify = [], escalate_to = [] } = rules.get(alert.rule) ?? {};
  if (event === 'cleared' || event === 'updated' || event === 'replaced') return [];
  return event === 'escalated' ? escalate_to : [...new Set([...notify, ...(alert.escalated_at ? escalate_to : [])])];
}

/** People most need to hear of a full disk or a broken store, so these are sent even though nothing can record it. */
function sendUnrecorded(changes: readonly AlertChange[], rules: Rules, sending: SendOptions): Promise<string[]> {
  const notices = changes.flatMap((change) => {
    const { event, alert } = change;
    const times = { created_at: alert.fired_at, next_try_at: alert.fired_at };
    return channelsFor(change, rules).map((channel) => ({
      ...alert,
      ...times,
      event,
      channel,
      attempts: 0,
      error: null,
    }));
  });
  return sendNotices(notices, sending, async () => undefined).catch(() => []);
}
