import type { CompiledProject } from '../../compile/compiled.js';
import { messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { isStoreInUse } from '../../runner/incident.js';
import { catalogueVersion, republish } from '../../runner/republish.js';
import { openStore, readWarehouse } from '../../store/open.js';
import type { AlertChange, Verdict } from '../../store/state/alerts.js';
import { deliver, dueNotices, type Sender } from '../alerts/deliver.js';
import { changesOf } from '../alerts/lifecycle.js';
import { type Rules, rulesOf } from '../alerts/rules.js';
import { loadAlertState, pendingNotices, recordAttempt, recordChanges } from '../alerts/store.js';
import { compileChecks } from './custom-rules.js';
import { type RunEnding, runVerdicts } from './run-rules.js';
import { type Survey, survey } from './survey.js';

export interface AlertReport {
  readonly changes: readonly AlertChange[];
  readonly warnings: readonly string[];
}

export interface AlertOptions extends Omit<Sender, 'project'> {
  /** Absent between runs, when only time has passed. */
  readonly ending?: RunEnding;
}

const QUIET: AlertReport = { changes: [], warnings: [] };

/**
 * Judges every rule, then records and sends what changed. While nothing has, it only reads the published warehouse.
 * It never throws: trouble with alerts is a warning, and does not undo a run.
 */
export async function checkAlerts(compiled: CompiledProject, options: AlertOptions = {}): Promise<AlertReport> {
  const { project } = compiled;
  const { ending, signal } = options;
  const sender = { ...options, project };
  const rules = rulesOf(project);
  const ofRun = ending ? runVerdicts(ending, compiled) : [];
  const version = catalogueVersion(project.target);
  const { state = NONE, verdicts = [], pending = [], trouble } = await surveyPublished(compiled, signal);
  const expected = changesOf(state, [...ofRun, ...verdicts], rules, new Date());
  const unread = trouble ? [trouble] : [];
  if (signal?.aborted) return QUIET;
  if (expected.length + dueNotices(pending, sender).length === 0) return { changes: [], warnings: unread };
  try {
    const { changes, warnings } = await settle(compiled, sender, rules, async () => {
      // Another run may have slipped in before the lock was ours.
      const latest =
        version === catalogueVersion(project.target) ? { verdicts } : await surveyPublished(compiled, signal);
      return [...ofRun, ...(latest.verdicts ?? [])];
    });
    return { changes, warnings: [...unread, ...warnings] };
  } catch (error) {
    if (signal?.aborted || (!ending && isStoreInUse(error))) return QUIET;
    const unrecorded = `alerts could not be recorded: ${redact(messageOf(error))}`;
    // Between runs they would be sent again at every check, and whoever holds the store will judge for itself.
    const urgent = ending && !isStoreInUse(error) ? expected.filter(({ event }) => event === 'firing') : [];
    return { changes: urgent, warnings: [unrecorded, ...(await sendUnrecorded(urgent, rules, sender))] };
  }
}

const NONE = { open: [], lastId: 0 };

/** A warehouse that cannot be read must not keep a failed run from being told. */
async function surveyPublished(
  compiled: CompiledProject,
  signal?: AbortSignal,
): Promise<Partial<Survey> & { readonly trouble?: string }> {
  const { target } = compiled.project;
  try {
    if (catalogueVersion(target) === undefined) return {};
    return await readWarehouse(target, (session) => survey(session, compiled, compileChecks(compiled), signal), signal);
  } catch (error) {
    return { trouble: `alert rules could not be checked: ${redact(messageOf(error))}` };
  }
}

/** Works under the writer lock, so that two processes never send the same notice. */
async function settle(
  compiled: CompiledProject,
  sender: Sender,
  rules: Rules,
  verdictsNow: () => Promise<readonly Verdict[]>,
): Promise<AlertReport> {
  const { project, functionsSql } = compiled;
  const { signal } = sender;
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
    const changes = changesOf(await loadAlertState(stateDb), await verdictsNow(), rules, now);
    await recordChanges(stateDb, changes, (change) => channelsFor(change, rules), now);
    const warnings = await deliver(await pendingNotices(stateDb), sender, (notices, attempt) =>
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
    return { changes: changes.filter(({ event }) => event !== 'updated'), warnings };
  } finally {
    await store.close(isClean);
  }
}

/** Who is told of a clearing follows from who was told before, which the store knows. */
function channelsFor({ event, alert }: AlertChange, rules: Rules): string[] {
  const { notify = [], escalate_to = [] } = rules.get(alert.rule) ?? {};
  if (event === 'cleared' || event === 'updated') return [];
  return event === 'escalated' ? escalate_to : [...new Set([...notify, ...(alert.escalated_at ? escalate_to : [])])];
}

/** A full disk or a broken store is what people most need to hear of, though nothing can remember that they did. */
function sendUnrecorded(changes: readonly AlertChange[], rules: Rules, sender: Sender): Promise<string[]> {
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
  return deliver(notices, sender, async () => undefined).catch(() => []);
}
