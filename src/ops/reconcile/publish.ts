import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CompiledProject } from '../../compile/compiled.js';
import { messageOf } from '../../core/diagnostics.js';
import { literal } from '../../core/sql.js';
import { isStoreInUse } from '../../runner/incident.js';
import { recordReconciliations } from '../../runner/reconciliations.js';
import { republish } from '../../runner/republish.js';
import { openStore, readWarehouse } from '../../store/open.js';
import { type AlertReport, checkAlerts } from '../health/check-alerts.js';
import type { DayReport } from './report.js';

const LONGEST_WAIT_MS = 10 * 60_000;
const POLL_MS = 100;

export interface PublishOptions {
  readonly signal?: AbortSignal;
  /** Hears, once, that the store is in use. */
  readonly onWait?: () => void;
}

/** Has a result recorded and its alert checked: by this process if it gets the store, else by the one that holds it. */
export async function publishResult(
  compiled: CompiledProject,
  report: DayReport,
  { signal, onWait }: PublishOptions = {},
): Promise<AlertReport> {
  const deadline = performance.now() + LONGEST_WAIT_MS;
  const warnings: string[] = [];
  for (let tries = 0; !(await isPublished(report, compiled)); tries++) {
    try {
      warnings.push(...(await record(compiled, signal)));
      break;
    } catch (error) {
      if (!isStoreInUse(error)) throw error;
      if (performance.now() > deadline)
        return {
          changes: [],
          warnings: [`the next run will record this result and raise its alert: ${messageOf(error)}`],
        };
      if (tries === 0) onWait?.();
      await sleep(POLL_MS, undefined, { signal });
    }
  }
  const alerts = await checkAlerts(compiled, { signal });
  return { ...alerts, warnings: [...warnings, ...alerts.warnings] };
}

async function isPublished(
  { pendingFolder, name, checked_at }: DayReport,
  { project }: CompiledProject,
): Promise<boolean> {
  if (fs.existsSync(pendingFolder)) return false;
  const sql = `select count(*) from ops.reconciliations where name = ${literal(name)} and checked_at = ${literal(checked_at)}`;
  return (await readWarehouse(project.target, (session) => session.count(sql))) > 0;
}

async function record(compiled: CompiledProject, signal?: AbortSignal): Promise<string[]> {
  const { project, functionsSql } = compiled;
  const store = await openStore({
    target: project.target,
    projectDir: project.dir,
    functionsSql,
    command: 'reconcile',
    signal,
  });
  let isClean = false;
  try {
    await recordReconciliations(store);
    const warnings = await republish(store, compiled);
    isClean = !store.needsRecovery;
    return warnings;
  } finally {
    await store.close(isClean);
  }
}
