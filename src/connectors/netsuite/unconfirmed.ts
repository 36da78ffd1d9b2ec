import { literal } from '../../core/sql.js';
import type { PushJob } from './job.js';
import { FOUND_COLUMNS, lookUp } from './lookup.js';
import { CLOSED } from './plan.js';
import { inDocuments, ofAccount, pushStateSql } from './push-state.js';
import { IDENTITY, NOW, sameRecord } from './sql.js';

/** Asks NetSuite about the records whose fate depends on whether it has them, where the push state cannot tell. */
export async function lookUpUnconfirmed(job: PushJob): Promise<void> {
  const { session, options } = job;
  const known = pushStateSql(job);
  // A push state that was lost knew about deleted records, and who owns an id that several claim.
  await session.run(`
    create or replace temp table _doubts as
    with strangers as (
      select ${IDENTITY}, kind, record_type, external_id, id_key
      from (
        from _deleted where external_id not in (select external_id from _current where external_id is not null)
        union all by name
        from _current where id_key in (
          select id_key from _current where payload is not null group by id_key having min(external_id) <> max(external_id)
        )
      )
      anti join ${known} using (${IDENTITY})
      anti join ${known} using (external_id)
      qualify count(*) over (partition by id_key, external_id) = 1
    )
    select *, true as is_stranger from strangers
    union all
    select distinct ${IDENTITY}, known.kind, known.record_type, known.external_id, known.id_key, false
    from ${known} as known
    left join _current as source using (${IDENTITY})
    where ${inDocuments(job)} and (internal_id is not null or is_unsure) and if(
      source.hash is null,
      status not in ${CLOSED} and (internal_id is null or status = 'held' and ${options.retryFailed ?? false}),
      source.external_id <> known.external_id or source.record_type <> known.record_type
    );
    create or replace temp table _answers (${FOUND_COLUMNS})`);
  if ((await session.count('select count(*) from _doubts')) === 0) return;

  await lookUp(job, 'from _doubts', '_answers');
  const answers = `(
    select doubts.*, answers.record_type as stored_type,
      if(is_stranger and stored_id <> external_id, null, internal_id) as internal_id
    from _doubts as doubts join _answers as answers using (kind, external_id))`;
  await session.transaction(() =>
    session.run(`
      update ledger.push_records as known set
        internal_id = answer.internal_id,
        record_type = coalesce(stored_type, known.record_type),
        is_unsure = is_unsure and answer.internal_id is not null,
        payload = if(answer.internal_id is null, null, payload),
        applied = if(answer.internal_id is null, null, applied)
      from ${answers} as answer
      where ${ofAccount(job)} and ${sameRecord('known', 'answer')};

      insert into ledger.push_records by name
      select
        ${literal(job.account)} as account, ${IDENTITY}, kind, coalesce(stored_type, record_type) as record_type,
        external_id, id_key, internal_id, internal_id is not null as is_unsure,
        if(internal_id is null, 'absent', 'pending') as status, ${job.runId} as run_id, ${NOW} as updated_at
      from ${answers}
      where is_stranger`),
  );
}
