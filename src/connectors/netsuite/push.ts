import { plural } from '../../core/diagnostics.js';
import { type Comparison, PushStopped } from '../../push/records/job.js';
import type { Reason } from '../../push/target.js';
import { changedIdsProblem, findMoved, followKeptIds } from './changed-ids.js';
import { groupOf, type RecordType, TYPE_NAMES } from './compile/record-types.js';
import type { PushJob } from './job.js';
import { recordOrigins } from './origins.js';
import { linkParents, listReferences } from './parents.js';
import { makePlan, readSource } from './plan.js';
import {
  applyReplies,
  enterPlan,
  followRenames,
  inDocuments,
  keepHashes,
  pushStateSql,
  recordOutcomes,
} from './push-state.js';
import { sendRecords } from './send.js';
import { IDENTITY } from './sql.js';
import { lookUpUnconfirmed } from './unconfirmed.js';

export async function push(job: PushJob): Promise<void> {
  await applyReplies(job.stateDb);
  if (job.options.dismissHeld) {
    await recordOutcomes(
      job,
      `select ${IDENTITY}, 'dismissed' as status, code, message from ${pushStateSql(job)} as known where status = 'held' and ${inDocuments(job)}`,
    );
  }
  await readSource(job);
  if ((await followRenames(job)) > 0) await readSource(job);
  await findMoved(job);
  if ((await followKeptIds(job)) > 0) {
    await readSource(job);
    await findMoved(job);
  }
  await lookUpUnconfirmed(job);
  await makePlan(job);
  const problem = (await changedIdsProblem(job)) ?? (await sizeProblem(job));
  if (problem) throw new PushStopped(problem);

  await keepHashes(job);
  await recordOrigins(job);
  await enterPlan(job);
  await recordOutcomes(
    job,
    `select ${IDENTITY}, verdict as status, code, message from _plan where verdict is not null`,
  );
  await listReferences(job);
  const steps = await job.session.rows<{ record_type: RecordType; action: string }>(
    'select distinct record_type, action from _plan where verdict is null',
  );
  const typesWith = (...actions: string[]): RecordType[] =>
    TYPE_NAMES.filter((type) => steps.some((step) => step.record_type === type && actions.includes(step.action)));

  // A deleted payment frees its invoice for another, and an invoice can go only when nothing is applied to it.
  const deleted = typesWith('delete');
  for (const type of deleted.filter((one) => one !== 'Invoice')) await remove(job, type, 'delete');
  for (const type of typesWith('create', 'update')) await upsert(job, type);
  if (deleted.includes('Invoice')) await remove(job, 'Invoice', 'delete');
  // Last, because nothing can refer to an inactive record.
  for (const type of typesWith('inactivate')) await remove(job, type, 'inactivate');
}

/** What an earlier run left over has been let through once, and does not count again. */
export async function sizeProblem({
  session,
  options,
  push: { settings, file },
}: Comparison): Promise<Reason | undefined> {
  const limit = options.maxChanges ?? settings.max_changes;
  const changes = await session.count(
    'select count(*) from _plan where verdict is null and not is_parked and not is_left_over',
  );
  if (limit === undefined || changes <= limit) return undefined;
  const setting = options.maxChanges === undefined ? `max_changes in ${file}` : '--max-changes';
  const message =
    `${plural(changes, 'record')} would change, and ${setting} allows ${limit.toLocaleString('en-US')}. ` +
    `Look them over with "bluebill run push --dry-run", then confirm with "bluebill run push --max-changes ${changes}"`;
  return { code: 'MAX_CHANGES', message };
}

/** The plan's records of one type that are to be sent, with the push state's rows and their `links`. */
export function sendableSql(job: Comparison, type: RecordType, links: string): string {
  return `
    from _plan as plan
    left join ${pushStateSql(job)} as known using (${IDENTITY})
    left join ${links} as links using (plan_id)
    where plan.record_type = '${type}' and verdict is null`;
}

const NO_LINKS = '(select 0 as plan_id, null as links where false)';

async function remove(job: PushJob, type: RecordType, action: string): Promise<void> {
  await sendRecords(job, type, `${sendableSql(job, type, NO_LINKS)} and plan.action = '${action}' and not is_parked`);
}

async function upsert(job: PushJob, type: RecordType): Promise<void> {
  const records = `${sendableSql(job, type, '_links')} and plan.action in ('create', 'update')`;
  const ready = `${records} and obstacle is null and (not is_parked or parent_saved_in > known.run_id)`;
  await linkParents(job, type);
  if (groupOf(type) === 'transaction') {
    // A corrected payment may free the invoice that a new one is for.
    for (const action of ['update', 'create']) await sendRecords(job, type, `${ready} and plan.action = '${action}'`);
  } else {
    // A customer or item can be the parent of another.
    while ((await sendRecords(job, type, ready)) > 0) await linkParents(job, type);
  }
  await recordOutcomes(
    job,
    `select ${IDENTITY}, 'waiting' as status, obstacle.code as code, obstacle.message as message
    ${records} and obstacle is not null and not is_parked`,
  );
}
