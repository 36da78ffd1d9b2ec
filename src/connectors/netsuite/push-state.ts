import type { Session } from '../../core/session.js';
import { literal, literals } from '../../core/sql.js';
import type { Comparison } from '../../push/records/job.js';
import { IDENTITY, NOW, sameRecord } from './sql.js';

// A record is in the outbox before it is sent, and counts as saved only on NetSuite's word. Whenever a run is killed, the
// next one therefore sends what was not confirmed, and an upsert by external id makes that harmless.

export function ofAccount({ account }: Comparison, alias = 'known'): string {
  return `${alias}.account = ${literal(account)}`;
}

/** The push state's rows for the job's account. */
export function pushStateSql(job: Comparison): string {
  return `(from ledger.push_records as known where ${ofAccount(job)})`;
}

export function inDocuments({ documents }: Comparison, alias = 'known'): string {
  return `${alias}.document in (${literals(documents.map(({ document }) => document))})`;
}

function logSql(from: string): string {
  return `
    insert into ledger.push_log
    select
      run_id, updated_at, account, ${IDENTITY}, record_type, external_id, internal_id, action, status,
      code, message, amount, currency, case when action in ('create', 'update') then hash end
    from ${from}
    order by updated_at, external_id`;
}

/** Puts the rows of `sql` in place of the same records, which is many times quicker than an update of wide rows. */
function rewriteSql(sql: string): string {
  return `
    create or replace temp table _rewritten as ${sql};
    delete from ledger.push_records as known using _rewritten as later
    where known.account = later.account and ${sameRecord('known', 'later')};
    insert into ledger.push_records by name from _rewritten`;
}

/** Moves the outbox and the replies into the records and the log. A record without a reply is pending and unsure. */
export async function applyReplies(stateDb: Session): Promise<void> {
  if ((await stateDb.count('select count(*) from ledger.push_outbox')) === 0) return;
  const confirmed = (sent: string, kept: string): string =>
    `case reply.status when 'saved' then ${sent} when 'deleted' then null else ${kept} end`;
  const settled = `
    select known.* replace (
      coalesce(reply.status, 'pending') as status, reply.code as code, reply.message as message,
      outbox.run_id as run_id, coalesce(replied_at, known.updated_at) as updated_at,
      if(reply.status = 'deleted', null, coalesce(reply.internal_id, known.internal_id)) as internal_id,
      coalesce(reply.status in ('failed', 'deferred'), true) as is_unsure,
      (is_inactivated or action = 'inactivate') and reply.status is distinct from 'saved' as is_inactivated,
      ${confirmed('outbox.payload', 'known.payload')} as payload,
      ${confirmed('reply.applied', 'known.applied')} as applied
    )
    from ledger.push_outbox as outbox
    join ledger.push_records as known using (account, ${IDENTITY})
    left join ledger.push_replies as reply using (ticket)`;
  await stateDb.transaction(() =>
    stateDb.run(`
      ${rewriteSql(settled)};
      ${logSql("_rewritten where status <> 'pending'")};
      drop table _rewritten;
      delete from ledger.push_outbox;
      delete from ledger.push_replies`),
  );
}

/** Enters the plan's records, so that one which is not sent yet shows as such. */
export async function enterPlan(job: Comparison): Promise<void> {
  const { session, runId } = job;
  const keepsOutcome = "known.status is not null and (verdict is not null or known.status = 'waiting')";
  // A record that NetSuite has keeps the name that it has there.
  const names = ['kind', 'record_type', 'external_id', 'id_key'].map(
    (column) => `if(internal_id is null, plan.${column}, known.${column}) as ${column}`,
  );
  const enrolled = `
    select
      ${literal(job.account)} as account, ${IDENTITY}, ${names}, internal_id, plan.action, plan.hash,
      plan.amount, plan.currency, known.payload, applied,
      if(${keepsOutcome}, known.status, 'pending') as status,
      if(${keepsOutcome}, known.code, null) as code,
      if(${keepsOutcome}, known.message, null) as message,
      coalesce(is_unsure, false) as is_unsure, coalesce(is_inactivated, false) as is_inactivated,
      coalesce(run_id, ${runId}) as run_id, coalesce(updated_at, ${NOW}) as updated_at
    from _plan as plan
    left join ${pushStateSql(job)} as known using (${IDENTITY})
    where not is_parked`;
  await session.transaction(() => session.run(rewriteSql(enrolled)));
}

/** Records outcomes that took no request. `sql` gives the identity, status, code and message. Only news is logged. */
export async function recordOutcomes(job: Comparison, sql: string): Promise<void> {
  const { session, runId } = job;
  const news = await session.stage(`
    select known.* replace (
      outcome.status as status, outcome.code as code, outcome.message as message, ${runId} as run_id, ${NOW} as updated_at
    )
    from (${sql}) as outcome
    join ${pushStateSql(job)} as known using (${IDENTITY})
    where (known.status, known.message) is distinct from (outcome.status, outcome.message)`);
  if ((await session.count(`select count(*) from ${news}`)) === 0) return;
  await session.transaction(() => session.run(`${rewriteSql(`from ${news}`)}; ${logSql(news)}`));
}

/** Puts the records of `_outgoing` in the outbox, before the first of them is sent. */
export async function writeAhead({ session, runId, account }: Comparison): Promise<void> {
  await session.run(
    `insert into ledger.push_outbox select n, ${runId}, ${literal(account)}, ${IDENTITY}, payload from _outgoing`,
  );
}

/** Notes the hash of a record that only its spelling has changed, so that the next push need not compare its values. */
export async function keepHashes(job: Comparison): Promise<void> {
  await job.session.run(`
    update ledger.push_records as known set hash = source.hash
    from _current as source
    where ${ofAccount(job)} and ${sameRecord('known', 'source')} and source.payload is null and known.hash <> source.hash`);
}

/**
 * When a document is renamed, its records are still the same ones. Those whose key has changed too go to a document that
 * is new and has their kind, where the change is seen. Gives how many moved.
 */
export async function followRenames(job: Comparison): Promise<number> {
  const { session } = job;
  const orphans = `(from ${pushStateSql(job)} where document not in (${literals(job.allDocuments)}))`;
  if ((await session.count(`select count(*) from ${orphans}`)) === 0) return 0;
  const moves = await session.stage(`
    select ${IDENTITY}, coalesce(same_id.heir, same_kind.heir) as new_document
    from ${orphans}
    left join (
      select document as heir, entity_code, source_id, kind from _current anti join ${pushStateSql(job)} using (${IDENTITY})
    ) as same_id using (entity_code, source_id, kind)
    left join (
      select min(document) as heir, kind from _current anti join ${pushStateSql(job)} using (document) group by kind
    ) as same_kind using (kind)
    where new_document is not null
    qualify 1 = row_number() over (partition by new_document, entity_code, source_id order by run_id desc)`);
  const move = (table: string): Promise<number> =>
    session.run(`
      update ledger.${table} as known set document = new_document
      from ${moves} as moves where ${ofAccount(job)} and ${sameRecord('known', 'moves')}`);
  return session.transaction(async () => {
    await move('push_origins');
    return move('push_records');
  });
}
