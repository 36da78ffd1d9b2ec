import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { insertRows } from './insert.js';
import { opsSql } from './ops-sql.js';

interface NodeRun {
  readonly name: string;
  readonly resource_type: string;
  readonly status: string;
  readonly started_at?: string;
  readonly execution_time: number;
  readonly rows?: number;
  readonly failures?: number;
  readonly message?: string;
}

export interface RunEnd {
  readonly status: 'success' | 'error' | 'interrupted';
  readonly deliveries: number;
  readonly results: readonly NodeRun[];
  readonly message?: string;
}

/** Gives the new run's id. The writer lock is held, so a run that is still marked as running was killed. */
export async function startRun(session: Session, command: string, target: string): Promise<number> {
  const id = await session.count('select coalesce(max(run_id), 0) + 1 from ledger.runs');
  await session.transaction(() =>
    session.run(`
      update ledger.runs set status = 'killed' where status = 'running';
      insert into ledger.runs (run_id, command, target, status, started_at)
      values (${id}, ${literal(command)}, ${literal(target)}, 'running', ${literal(new Date())})`),
  );
  return id;
}

export async function endRun(
  session: Session,
  id: number,
  { status, deliveries, results, message }: RunEnd,
): Promise<void> {
  const count = (...statuses: string[]): number => results.filter((result) => statuses.includes(result.status)).length;
  await session.transaction(async () => {
    await session.run(`
      update ledger.runs set
        status = ${literal(status)}, finished_at = ${literal(new Date())}, deliveries = ${deliveries},
        succeeded = ${count('success', 'pass')}, unchanged = ${count('no-op')}, warned = ${count('warn')},
        failed = ${count('error', 'fail')}, skipped = ${count('skipped')}, message = ${literal(message)}
      where run_id = ${id};
      delete from ledger.node_runs where run_id = ${id}`);
    // A run that has nothing to do would otherwise log every node again.
    const worked = results.filter((result) => result.status !== 'no-op' && result.started_at !== undefined);
    const rows = worked.map((r) => [
      id,
      r.name,
      r.resource_type,
      r.status,
      r.started_at,
      r.execution_time,
      r.rows,
      r.failures,
      r.message,
    ]);
    await insertRows(session, 'ledger.node_runs', rows);
  });
}

/** The tests that have held rows back in a build, and have not passed since. */
export async function holdingTests(session: Session): Promise<Set<string>> {
  const tests = await session.rows<{ name: string }>(opsSql('health/ops_holding_tests'));
  return new Set(tests.map(({ name }) => name));
}
