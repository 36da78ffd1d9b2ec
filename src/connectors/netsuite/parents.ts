import type { Comparison } from '../../push/records/job.js';
import { PARENT_MISSING } from '../../store/state/pushes.js';
import { factsOf, type RecordType, TYPE_NAMES } from './compile/record-types.js';
import type { PushJob } from './job.js';
import { FOUND_COLUMNS, lookUp } from './lookup.js';
import { pushStateSql } from './push-state.js';
import { ID_KEY } from './sql.js';

/** Lists in `_references` what each record of the plan refers to, and starts `_found` for what NetSuite says of them. */
export async function listReferences({ session }: Comparison): Promise<void> {
  const selects = TYPE_NAMES.flatMap((type) =>
    Object.entries(factsOf(type).parents).map(([path, kind]) => {
      const ids = `json_extract_string(payload, '$.${path}.externalId')`;
      return `
        select plan_id, record_type, '${kind}' as kind, ${path.includes('*') ? `unnest(${ids})` : ids} as external_id
        from _plan where record_type = '${type}' and verdict is null`;
    }),
  );
  await session.run(`
    create or replace temp table _references as
    select distinct *, ${ID_KEY} as id_key from (${selects.join(' union all ')}) where external_id is not null;
    create or replace temp table _found (${FOUND_COLUMNS})`);
}

/**
 * Works out `_links`: for each record of a type that has parents, their internal ids, or why it must wait. The push state
 * is asked first, and NetSuite only for what the project has never pushed.
 */
export async function linkParents(job: PushJob, type: RecordType): Promise<void> {
  const wanted = `(select distinct kind, external_id, id_key from _references where record_type = '${type}')`;
  // A record that never reached NetSuite and has left the source has no claim to its id.
  const known = `(from ${pushStateSql(job)} where status <> 'absent')`;
  await lookUp(
    job,
    `from ${wanted} anti join ${known} using (id_key) anti join _found using (kind, external_id)`,
    '_found',
  );
  await job.session.run(`
    create or replace temp table _links as
    with candidates as (
      select
        wanted.*,
        coalesce(known.internal_id, found.internal_id) as internal_id,
        coalesce(known.record_type, found.record_type) as record_type,
        if(known.status = 'saved', known.run_id, null) as saved_in,
        known.external_id <> wanted.external_id as is_other_case,
        case
          when known.status is null then if(found.internal_id is null, 'is neither in the source nor in NetSuite', null)
          when is_other_case or known.kind <> wanted.kind then 'is not in the source, and NetSuite would take it for ' || known.record_type || ' ' || known.external_id
          when known.status in ('failed', 'deferred') then 'failed'
          when known.status = 'waiting' then 'is waiting too'
          when known.status = 'pending' then 'is not sent yet'
          when known.status <> 'saved' and wanted.kind = 'INV' then 'is no longer in the source'
          when known.internal_id is null then 'has no internal id; send it again with --resend'
        end as obstacle,
        if(known.status is null, '${PARENT_MISSING}', 'PARENT_NOT_SAVED') as code
      from ${wanted} as wanted
      left join ${known} as known on known.id_key = wanted.id_key
      left join _found as found on found.kind = wanted.kind and found.external_id = wanted.external_id
    ),
    parents as (
      select distinct on (kind, external_id) * from candidates order by is_other_case, obstacle nulls last
    )
    select
      plan_id,
      json_group_object(kind || ' ' || external_id, {'internalId': internal_id, 'type': parents.record_type}) as links,
      max(saved_in) as parent_saved_in,
      min({'code': code, 'message': 'it refers to ' || external_id || ', which ' || obstacle}) filter (obstacle is not null) as obstacle
    from _references as reference
    join parents using (kind, external_id)
    where reference.record_type = '${type}'
    group by plan_id`);
}
