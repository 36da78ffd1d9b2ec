import fs from 'node:fs';
import path from 'node:path';
import { TARGET_FOLDER } from '../../compile/manifest.js';
import { plural } from '../../core/diagnostics.js';
import { literal, literals, relation } from '../../core/sql.js';
import type { Comparison } from '../../push/records/job.js';
import type { Reason } from '../../push/target.js';
import { originsSql } from './origins.js';
import { inDocuments, ofAccount, pushStateSql } from './push-state.js';
import { IDENTITY, rowsSql, sameRecord } from './sql.js';

const KEPT_IDS_FILE = `${TARGET_FOLDER}/push/kept_ids.csv`;

/** Pairs, in `_moved`, the records that NetSuite has with those of silver that they have become under another key. */
export async function findMoved(job: Comparison): Promise<void> {
  const { session, documents } = job;
  const stored = `(from ${pushStateSql(job)} as known where ${inDocuments(job)} and (internal_id is not null or is_unsure))`;
  const gone = `(from ${stored} anti join _current using (${IDENTITY}) anti join _deleted using (${IDENTITY}))`;
  const pair = `
    old.document, old.kind, old.entity_code as old_entity, old.source_id as old_id, old.external_id as old_external_id,
    new.entity_code, new.source_id, new.external_id`;
  const isAnyGone =
    (await session.count(`select count(*) from ${gone} where status not in ('inactive', 'dismissed')`)) > 0;
  if (!isAnyGone) {
    await session.run(
      `create or replace temp table _moved as select ${pair} from _current as old, _current as new limit 0`,
    );
    return;
  }
  const entities = documents.flatMap(({ document, entities: own }) => own.map((entity) => `${document} ${entity}`));
  const withoutIds = (payload: string): string =>
    `regexp_replace(${payload}, '"(externalId|tranId|entityId|itemId)":"[^"]*"', '', 'g')`;
  await session.run(`
    create or replace temp table _moved as
    with versions as materialized (
      select distinct ${IDENTITY}, record_hash from (${rowsSql(documents, 'standardOriginsSql')})
      where record_hash in (select record_hash from ${originsSql(job)})
    ),
    fresh as (from _current anti join ${stored} using (${IDENTITY}))

    -- The same delivered row now gives another record.
    select ${pair}
    from (from ${stored} join (from ${originsSql(job)} anti join versions using (${IDENTITY}, record_hash)) using (${IDENTITY})) as old
    join versions on versions.document = old.document and versions.record_hash = old.record_hash
    join _current as new on ${sameRecord('new', 'versions')} and new.kind = old.kind

    -- An entity has left the project, and another brings its ids.
    union
    select ${pair}
    from ${gone} as old join fresh as new using (document, kind, source_id)
    where old.status <> 'dismissed' and old.document || ' ' || old.entity_code not in (${literals(entities)})

    -- A record that was pushed before origins were kept differs only in its ids.
    union
    select ${pair}
    from (from ${gone} anti join ${originsSql(job)} using (${IDENTITY})) as old
    join fresh as new on new.document = old.document and ${withoutIds('new.payload')} = ${withoutIds('old.payload')}
    where old.status = 'saved'`);
}

/** A record whose key has changed and whose external id has not is still the same one. Gives how many there were. */
export async function followKeptIds(job: Comparison): Promise<number> {
  const { session } = job;
  const { kept_ids } = job.push.settings;
  const listed = `
    union
    select document, kind, old.entity_code, old.source_id, new.entity_code, new.source_id
    from ${pushStateSql(job)} as old join _current as new using (document, kind, external_id)
    where old.internal_id is not null and not (${sameRecord('old', 'new')})
      and (kind, external_id) in (select (kind, cast(kept_id as varchar)) from ${relation(kept_ids ?? '')})`;
  const kept = await session.stage(`
    from (
      select document, kind, old_entity, old_id, entity_code, source_id from _moved where external_id = old_external_id
      ${kept_ids ? listed : ''}
    )
    qualify count(*) over (partition by document, old_entity, old_id) = 1 and count(*) over (partition by ${IDENTITY}) = 1`);
  const isOld =
    'known.document = kept.document and known.entity_code = kept.old_entity and known.source_id = kept.old_id';
  // A key that a record in NetSuite goes on holding cannot be given to another.
  await session.run(`
    delete from ${kept} as taken using ${pushStateSql(job)} as known
    where ${sameRecord('known', 'taken')} and known.internal_id is not null and not exists (from ${kept} as kept where ${isOld})`);
  const count = await session.count(`select count(*) from ${kept}`);
  if (count === 0) return 0;
  await session.transaction(() =>
    session.run(`
      delete from ledger.push_records as known using ${kept} as kept
      where ${ofAccount(job)} and ${sameRecord('known', 'kept')} and known.internal_id is null and not is_unsure;
      delete from ledger.push_origins as known using ${kept} as kept where ${ofAccount(job)} and ${isOld};
      update ledger.push_records as known
      set entity_code = kept.entity_code, source_id = kept.source_id,
        status = if(status = 'held', 'saved', status), hash = if(status = 'held', '', hash),
        code = if(status = 'held', null, code), message = if(status = 'held', null, message)
      from ${kept} as kept where ${ofAccount(job)} and ${isOld}`),
  );
  return count;
}

/** Says what is wrong when records that NetSuite has would now go under other ids, and lists those ids in a file. */
export async function changedIdsProblem(job: Comparison): Promise<Reason | undefined> {
  const { session, options, push } = job;
  const known = pushStateSql(job);
  const renamed = `
    select source.document, source.kind, source.external_id as new_id, known.external_id as kept_id
    from _current as source join ${known} as known using (${IDENTITY})
    where internal_id is not null and source.external_id <> known.external_id`;
  const rekeyed = 'select document, kind, external_id as new_id, old_external_id as kept_id from _moved';
  const unconfirmed = `${rekeyed} anti join (from ${known} where status <> 'absent') using (${IDENTITY}) where not ${options.newIds ?? false}`;
  const [found] = await session.rows<{
    records: number;
    document: string;
    was: string;
    now: string;
    is_pattern: boolean;
  }>(`
    select count(distinct (kind, new_id)) as records, min(kept_id) as was, arg_min(new_id, kept_id) as now,
      arg_min(document, kept_id) as document, bool_or(is_pattern) as is_pattern
    from (select *, true as is_pattern from (${renamed}) union all select *, false from (${unconfirmed}))`);
  if (!found?.records) return undefined;

  const file = path.join(job.projectDir, KEPT_IDS_FILE);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  await session.run(`
    copy (
      select kind, new_id, kept_id from (${renamed} union ${rekeyed})
      qualify count(*) over (partition by kind, new_id) = 1 and count(*) over (partition by kind, kept_id) = 1
      order by all
    ) to ${literal(file)} (format csv)`);
  const keep = push.settings.kept_ids
    ? `add the rows of ${KEPT_IDS_FILE} to ${push.settings.kept_ids}`
    : `copy ${KEPT_IDS_FILE} to seeds/, set kept_ids: kept_ids under push in ${push.file}`;
  const [cause, otherwise] = found.is_pattern
    ? [`Put external_id and hashed_ids in ${push.file} back, or change the ids in NetSuite first`, '']
    : [
        "A contract's key or entity_code has changed; if that is a slip, put it back",
        '. If they really are new records, run: bluebill run push --new-ids',
      ];
  return {
    code: 'IDS_CHANGED',
    document: found.document,
    message:
      `${plural(found.records, 'record')} would be created again under a new external id, such as ${found.now} for ${found.was}. ` +
      `${cause}. To keep the ids that NetSuite has, ${keep}, and run all again${otherwise}`,
  };
}
