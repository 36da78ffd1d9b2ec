import { literal } from '../../core/sql.js';
import type { Comparison } from '../../push/records/job.js';
import { cutOffSql } from './origins.js';
import { inDocuments, pushStateSql } from './push-state.js';
import { AMOUNT, CURRENCY, figuresSql, IDENTITY, recordsSql, sameRecord, valuesSql } from './sql.js';

/** A record that is out of the push until its source brings it back. */
export const CLOSED = "('inactive', 'deleted', 'absent', 'dismissed')";

/**
 * Reads silver once, into `_current`: every record with its hash, and its payload only if it may have to be sent.
 * `_deleted` has those that a delivery deleted, or that only a half-written file had.
 */
export async function readSource(job: Comparison): Promise<void> {
  const { session, documents, options } = job;
  await session.run(`
    create or replace temp table _current as
    select
      source.* exclude (payload),
      case
        when ${options.resend ?? false} or known.status is distinct from 'saved' or known.hash is null then source.payload
        when known.hash = source.hash then null
        when (known.record_type, known.external_id) <> (source.record_type, source.external_id) then source.payload
        when ${valuesSql('known.payload')} = ${valuesSql('source.payload')} then null
        else source.payload
      end as payload
    from (select *, md5(record_type || payload) as hash from (${recordsSql(documents, 'sql')})) as source
    left join ${pushStateSql(job)} as known using (${IDENTITY});

    create or replace temp table _deleted as
    select distinct on (${IDENTITY}) *
    from (${recordsSql(documents, 'deletedSql')} union all by name ${cutOffSql(job)})
    anti join _current using (${IDENTITY})`);
}

/**
 * Compares the source with the push state, into `_plan`. A row with a `verdict` has its outcome already. The others are
 * to be sent, a parked one only if a record that it refers to has changed.
 */
export async function makePlan(job: Comparison): Promise<void> {
  const { retryFailed, resend } = job.options;
  await job.session.run(`
    create or replace temp table _plan as
    with known as not materialized ${pushStateSql(job)},
    steps as (${changesSql()} union all by name ${removalsSql(job)})
    select
      row_number() over () as plan_id,
      steps.*,
      known.status as was,
      coalesce(known.status = 'failed' and known.hash = steps.hash and not ${Boolean(retryFailed || resend)}, false) as is_parked,
      coalesce(known.status in ('pending', 'waiting', 'deferred') and known.hash = steps.hash, false) as is_left_over
    from steps
    left join known using (${IDENTITY})`);
}

function changesSql(): string {
  return `(
    with repeated as (select ${IDENTITY}, count(*) as copies from _current group by all having count(*) > 1),
    changed as (
      from _current anti join repeated using (${IDENTITY}) where payload is not null
      union all by name
      select distinct on (${IDENTITY}) * from _current join repeated using (${IDENTITY})
    ),
    claims as (
      select id_key, ${IDENTITY}, bool_or(owns) as owns
      from (
        select id_key, ${IDENTITY}, false as owns from _current
        union all
        select id_key, ${IDENTITY}, true from known where internal_id is not null or is_unsure
      )
      where id_key in (select id_key from changed)
      group by all
    ),
    -- An id belongs to the record that has it in NetSuite. While none has, none of its claimants may take it.
    rivals as (
      select own.id_key, own.document, own.entity_code, own.source_id,
        min('"' || other.source_id || '" of ' || trim(other.entity_code || ' ' || other.document)) as rival
      from claims as own
      join claims as other on other.id_key = own.id_key
      where not (${sameRecord('own', 'other')}) and (other.owns or not own.owns)
      group by all
    ),
    judged as (
      select
        changed.* exclude (copies),
        ${figuresSql('changed.payload')},
        if(known.internal_id is null, 'create', 'update') as action,
        case
          when changed.external_id is null then {'code': 'NO_ID', 'message': 'its externalId is empty'}
          when copies > 1 then {'code': 'ID_REPEATED', 'message': copies || ' rows have this id; map externalId from a column that tells them apart'}
          when rival is not null then {
            'code': 'ID_COLLISION',
            'message': 'NetSuite would take it for ' || rival || '; if they differ only in letter case, list the one that is not there yet under push.hashed_ids'
          }
          when known.internal_id is not null and known.record_type <> changed.record_type then {
            'code': 'TYPE_CHANGED',
            'message': 'NetSuite has it as ' || known.record_type || ' and cannot change a type; delete it there, then run: bluebill run push --retry-failed'
          }
        end as problem
      from changed
      left join rivals using (id_key, ${IDENTITY})
      left join known using (${IDENTITY})
    )
    select
      * exclude (problem, figures) replace (if(problem is null, hash, null) as hash),
      ${AMOUNT} as amount, ${CURRENCY} as currency,
      if(problem is null, null, 'failed') as verdict, problem.code as code, problem.message as message
    from judged
  )`;
}

function removalsSql(job: Comparison): string {
  return `(
    with gone as (
      select
        known.*,
        deleted.source_id is not null as is_deleted,
        case
          when internal_id is null then 'drop'
          -- A row can also leave silver by quarantine or by a change of contract, and that is no reason to undo it.
          when not is_deleted then 'hold'
          when known.kind in ('CUS', 'ITM') then 'inactivate'
          else ${literal(job.push.settings.on_delete)}
        end as step
      from known
      anti join _current using (${IDENTITY})
      left join _deleted as deleted using (${IDENTITY})
      where ${inDocuments(job)} and status not in ${CLOSED}
    )
    select
      ${IDENTITY}, kind, record_type, external_id, id_key, amount, currency, step as action, step as hash,
      case step when 'drop' then 'absent' when 'hold' then 'held' end as verdict,
      case when step = 'hold' then if(is_deleted, 'DELETED_AT_SOURCE', 'LEFT_SILVER') end as code,
      case
        when step = 'drop' then 'it left the source, and NetSuite does not have it'
        when step = 'hold' and is_deleted then 'the source deleted it, and NetSuite still has it; void it there, or set on_delete: delete'
        when step = 'hold' then 'it left silver though no delivery deleted it, and NetSuite still has it; see ops.quarantine'
      end as message
    from gone
  )`;
}
