import fs from 'node:fs';
import path from 'node:path';
import { TARGET_FOLDER } from '../../compile/manifest.js';
import { plural } from '../../core/diagnostics.js';
import { literal, relation } from '../../core/sql.js';
import type { Comparison } from '../../push/records/job.js';
import type { Reason } from '../../push/target.js';
import { fillTable, IDENTITY, inDocuments, macroSql, pushStateSql, rowsSql } from './sql.js';

const KEPT_IDS_FILE = `${TARGET_FOLDER}/push/kept_ids.csv`;
const MOVED_COLUMNS = `
  document varchar, kind varchar, old_entity varchar, old_id varchar, old_external_id varchar,
  entity_code varchar, source_id varchar, external_id varchar`;

/** Pairs, in `_moved`, the records that NetSuite has with those of silver that they have become under another key. */
export async function findMoved(job: Comparison): Promise<void> {
  const { session, documents } = job;
  const stored = `from ${pushStateSql(job)} as known where ${inDocuments(job)} and (internal_id is not null or is_unsure)`;
  const gone = `from (${stored}) anti join _current using (${IDENTITY}) anti join _deleted using (${IDENTITY})`;
  if ((await session.count(`select count(*) ${gone} where status not in ('inactive', 'dismissed')`)) === 0) {
    await session.run(`create or replace temp table _moved (${MOVED_COLUMNS})`);
    return;
  }
  const entities = documents.flatMap(({ document, entities: own }) => own.map((entity) => `${document} ${entity}`));
  await fillTable(job, '_moved', 'netsuite_push_moved', {
    values: { entities },
    inputs: { stored, gone, standard_origins: rowsSql(documents, 'standardOriginsSql') },
  });
}

/** A record whose key has changed and whose external id has not is still the same one. Gives how many there were. */
export async function followKeptIds(job: Comparison): Promise<number> {
  const { session } = job;
  const { kept_ids } = job.push.settings;
  const values = { kept_ids: kept_ids && relation(kept_ids) };
  const kept = await session.stage(macroSql(job, 'netsuite_push_kept', { values }));
  const count = await session.count(`select count(*) from ${kept}`);
  if (count > 0)
    await session.transaction(() => session.run(macroSql(job, 'netsuite_push_rekey', { values: { kept } })));
  return count;
}

/** Says what is wrong when records that NetSuite has would now go under other ids, and lists those ids in a file. */
export async function changedIdsProblem(job: Comparison): Promise<Reason | undefined> {
  const { session, push } = job;
  await fillTable(job, '_changed_ids', 'netsuite_push_changed_ids');
  const [found] = await session.rows<{
    records: number;
    document: string;
    was: string;
    now: string;
    is_pattern: boolean;
  }>(`
    select count(distinct (kind, new_id)) as records, min(kept_id) as was, arg_min(new_id, kept_id) as now,
      arg_min(document, kept_id) as document, bool_or(is_pattern) as is_pattern
    from _changed_ids where not is_confirmed`);
  if (!found?.records) return undefined;

  const file = path.join(job.projectDir, KEPT_IDS_FILE);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  await session.run(`
    copy (
      select kind, new_id, kept_id from (select distinct document, kind, new_id, kept_id from _changed_ids)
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
