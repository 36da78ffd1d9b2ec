import { literal } from '../../core/sql.js';
import type { Comparison } from '../../push/records/job.js';
import type { Reason } from '../../push/target.js';
import { tuple } from '../../store/state/insert.js';
import { makePlan, readSource } from './plan.js';
import { pushStateSql } from './push-state.js';
import { IDENTITY, NOW } from './sql.js';

/** What an earlier push left over or parked is open already, with a status of its own. */
export async function countUnsent(job: Comparison, reasons: ReadonlyMap<string, Reason>): Promise<void> {
  await readSource(job);
  await makePlan(job);
  const given = Array.from(reasons, ([document, { code, message }]) => tuple([document, code, message]));
  await job.session.run(`
    insert into ledger.push_unsent
    select
      ${literal(job.account)}, ${IDENTITY}, plan.record_type, plan.external_id, internal_id, plan.action,
      reason.code, reason.message, plan.amount, plan.currency, ${job.runId}, ${NOW}
    from _plan as plan
    left join ${pushStateSql(job)} as known using (${IDENTITY})
    join (values ${given}) as reason (document, code, message) using (document)
    where not is_parked and not is_left_over and plan.action <> 'drop' and (verdict is null or verdict is distinct from was)`);
}
