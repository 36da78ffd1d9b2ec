import path from 'node:path';
import type { CompiledProject, CompiledReconciliation } from '../../compile/compiled.js';
import { TARGET_FOLDER } from '../../compile/manifest.js';
import { resolveSql } from '../../compile/resolve.js';
import type { DatabaseConnection } from '../../connectors/shared/database/settings.js';
import { ConfigError, messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { didYouMean } from '../../core/suggest.js';
import { withTempDir } from '../../core/temp-dir.js';
import { addDays } from '../../push/compile/reconciliations.js';
import { isIncident } from '../../runner/incident.js';
import { readWarehouse } from '../../store/open.js';
import { compare } from './compare.js';
import { recordAttempt } from './failures.js';
import { type DayReport, reportDay } from './report.js';

interface DayOptions {
  /** `yyyy-mm-dd`. By default yesterday, in UTC. */
  readonly date?: string;
  readonly signal?: AbortSignal;
}

interface DayOutcome extends Pick<DayReport, 'name' | 'date' | 'message'> {
  readonly status: DayReport['status'] | 'error';
}

function yesterday(): string {
  return addDays(new Date().toISOString(), -1);
}

/** Compares one day of the source with the published warehouse. It takes no lock, and the next run records it. */
export async function reconcileDay(
  compiled: CompiledProject,
  name: string,
  { date = yesterday(), signal }: DayOptions = {},
): Promise<DayReport> {
  const { project, graph } = compiled;
  const reconciliation = findReconciliation(compiled, name);
  if (!/^\d{4}-\d\d-\d\d$/.test(date) || Number.isNaN(Date.parse(date)) || addDays(date, 0) !== date)
    throw new ConfigError(`"${date}" is no date; write it as 2025-01-31`);
  const queries = reconciliation.queries(date);
  const warehouse = resolveSql(queries.warehouse, { name }, graph).text;
  const file = path.join(project.dir, TARGET_FOLDER, 'reconcile', name, `${date}.jsonl`);
  return withTempDir(async (scratch) => {
    try {
      const connection = project.target.connections.get(reconciliation.connection)?.resolve() as DatabaseConnection;
      // The source is read first, which gives the warehouse that much longer to catch up.
      const { fetchSource } = await import('./source.js');
      const source = await fetchSource(
        { connection, projectDir: project.dir, signal },
        queries.source,
        path.join(scratch, 'source.csv'),
      );
      const report = await readWarehouse(
        project.target,
        async (session) => {
          const comparison = await compare(session, reconciliation, { source, warehouse });
          return reportDay(session, comparison, { reconciliation, date, file, dataDir: project.target.dataDir });
        },
        signal,
      );
      recordAttempt(project.target.dataDir, name, date);
      return report;
    } catch (error) {
      if (!signal?.aborted && isIncident(error, project))
        recordAttempt(project.target.dataDir, name, date, redact(messageOf(error)));
      throw error;
    }
  });
}

/** Every reconciliation that this target can run. It throws only when it is interrupted. */
export async function reconcileAll(
  compiled: CompiledProject,
  { date = yesterday(), signal }: DayOptions = {},
): Promise<DayOutcome[]> {
  const outcomes: DayOutcome[] = [];
  for (const { name } of compiled.reconciliations.filter(({ isActive }) => isActive)) {
    try {
      const { status, message } = await reconcileDay(compiled, name, { date, signal });
      outcomes.push({ name, date, status, message });
    } catch (error) {
      signal?.throwIfAborted();
      outcomes.push({ name, date, status: 'error', message: redact(messageOf(error)) });
    }
  }
  return outcomes;
}

function findReconciliation({ reconciliations, project }: CompiledProject, name: string): CompiledReconciliation {
  const found = reconciliations.find((reconciliation) => reconciliation.name === name);
  if (!found) {
    const known = ['netsuite', ...reconciliations.map((reconciliation) => reconciliation.name)];
    throw new ConfigError(`no reconciliation is named "${name}"${didYouMean(name, known)}`);
  }
  if (!found.isActive) {
    throw new ConfigError(
      `${name} queries "${found.connection}", which is no database in target ${project.target.name}; choose another with --target`,
    );
  }
  return found;
}
