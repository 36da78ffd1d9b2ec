import fs from 'node:fs';
import path from 'node:path';
import { plural } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import { literals } from '../../core/sql.js';
import { excerpt } from '../../push/excerpt.js';
import { appendRows, batchesOf } from '../../push/records/batches.js';
import type { Preview } from '../../push/target.js';
import { changedIdsProblem, findMoved } from './changed-ids.js';
import { type RecordType, TYPE_NAMES } from './compile/record-types.js';
import type { PreviewJob } from './job.js';
import { fieldsToSend, OUTGOING_COLUMNS, type OutgoingRow } from './outgoing.js';
import { listReferences } from './parents.js';
import { makePlan, readSource } from './plan.js';
import { InvalidRecord } from './prepare.js';
import { sendableSql, sizeProblem } from './push.js';
import { pushStateSql } from './push-state.js';
import { recordPath, upsertRequest } from './rest/json.js';
import { baseRef, envelope, PREFERENCES } from './soap/envelope.js';
import { upsertListXml } from './soap/write.js';
import { tag } from './soap/xml.js';
import { IDENTITY, shownAmount } from './sql.js';
import type { Outgoing } from './transport.js';

const STEP_WORDS = "case when verdict = 'failed' then 'refuse' when is_parked then 'stay parked' else action end";

export async function preview(job: PreviewJob, folder: string): Promise<Preview> {
  const { session } = job;
  await readSource(job);
  await findMoved(job);
  await makePlan(job);
  await listReferences(job);
  // An internal id that only the push itself will learn is shown as 0.
  await session.run(`
    create or replace temp table _links as
    with known as (select distinct on (id_key) * from ${pushStateSql(job)} where internal_id is not null),
    planned as (select distinct on (id_key) * from _plan where verdict is null and not is_parked)
    select
      reference.plan_id,
      json_group_object(reference.kind || ' ' || reference.external_id, {
        'internalId': coalesce(known.internal_id, '0'),
        'type': coalesce(known.record_type, planned.record_type, case reference.kind when 'CUS' then 'Customer' when 'ITM' then 'ServiceSaleItem' else 'Invoice' end)
      }) as links,
      bool_or(planned.plan_id is null and known.status is distinct from 'saved') as may_wait
    from _references as reference
    left join known using (id_key)
    left join planned using (id_key)
    group by reference.plan_id`);
  for (const type of TYPE_NAMES) await writeRequests(job, type, folder);

  const unsure = await session.count(
    'select count(*) from _links join _plan using (plan_id) where may_wait and not is_parked',
  );
  const stop = (await changedIdsProblem(job)) ?? (await sizeProblem(job));
  return {
    totals: await session.text(`
      select record_type, ${STEP_WORDS} as action, count(*) as records,
        if(sum(amount) is null, '', coalesce(any_value(currency), '')) as currency, coalesce(${shownAmount('sum(amount)')}, '') as amount
      from _plan
      where action <> 'drop'
      group by record_type, ${STEP_WORDS}, if(amount is null, null, _plan.currency)
      order by list_position([${literals(TYPE_NAMES)}], record_type), 2, 4`),
    changes: await excerpt(session, changesSql(job), path.join(folder, 'changes.jsonl')),
    problems: await excerpt(
      session,
      `select external_id, coalesce(plan.code, known.code) as code, coalesce(plan.message, known.message) as message
      from _plan as plan left join (select * exclude (external_id) from ${pushStateSql(job)}) as known using (${IDENTITY})
      where verdict in ('failed', 'held') or is_parked
      order by 1`,
      path.join(folder, 'problems.jsonl'),
    ),
    notes: [
      ...(unsure > 0
        ? [`${plural(unsure, 'record')} may have to wait for a parent that this push does not bring`]
        : []),
      ...(stop ? [`the push would stop: ${stop.message}`] : []),
    ],
    folder,
  };
}

/** Each value that differs from the one last saved. */
function changesSql(job: PreviewJob): string {
  const values = (column: string): string => `(
    select external_id, substr(tree.fullkey, 3) as field, tree.atom ->> '$' as value
    from updates, json_tree(${column}) as tree
    where tree.type not in ('OBJECT', 'ARRAY', 'NULL'))`;
  return `
    with updates as (
      select plan.external_id, known.payload as saved, plan.payload as wanted
      from _plan as plan join ${pushStateSql(job)} as known using (${IDENTITY})
      where plan.action = 'update' and verdict is null and not is_parked and known.payload is not null
    )
    select external_id, field, earlier.value as "from", later.value as "to"
    from ${values('saved')} as earlier
    full join ${values('wanted')} as later using (external_id, field)
    where earlier.value is distinct from later.value
    order by all`;
}

/** Writes the requests as they would be sent, but unsigned. A record that cannot be sent gets its verdict. */
async function writeRequests(job: PreviewJob, type: RecordType, folder: string): Promise<void> {
  const { session, connection } = job;
  fs.mkdirSync(folder, { recursive: true });
  await session.run('create or replace temp table _invalid (plan_id bigint, message varchar)');
  for (const isRemoval of [false, true]) {
    await session.run(`
      create or replace temp table _outgoing as
      select row_number() over (order by plan.external_id) as n, ${OUTGOING_COLUMNS}
      ${sendableSql(job, type, '_links')} and not is_parked and (plan.action = 'delete') = ${isRemoval}`);
    let number = 0;
    for await (const rows of batchesOf<OutgoingRow & { plan_id: number }>(
      session,
      '_outgoing',
      connection.batch_size,
    )) {
      const invalid: [number, string][] = [];
      const records = rows.flatMap((row) => {
        try {
          return [{ type, externalId: row.external_id, fields: fieldsToSend(row) }];
        } catch (error) {
          if (!(error instanceof InvalidRecord)) throw error;
          invalid.push([row.plan_id, error.message]);
          return [];
        }
      });
      await appendRows(session, '_invalid', invalid);
      if (records.length === 0) continue;
      const name = `${type}${isRemoval ? '-delete' : ''}-${String(++number).padStart(4, '0')}`;
      const [extension, text] =
        connection.api === 'soap'
          ? ['xml', soapText(records, isRemoval, connection.utc_offset)]
          : ['http', restText(records, isRemoval)];
      fs.writeFileSync(path.join(folder, `${name}.${extension}`), redact(text));
    }
  }
  await session.run(`
    update _plan as plan set verdict = 'failed', code = 'INVALID_RECORD', message = invalid.message
    from _invalid as invalid where invalid.plan_id = plan.plan_id`);
}

function soapText(records: readonly Outgoing[], isRemoval: boolean, utcOffset?: string): string {
  const body = isRemoval ? tag('msg:deleteList', records.map(baseRef).join('\n')) : upsertListXml(records, utcOffset);
  return envelope(body, PREFERENCES);
}

function restText(records: readonly Outgoing[], isRemoval: boolean): string {
  const requests = records.map((record) => {
    if (isRemoval) return `DELETE ${recordPath(record)}\n`;
    const request = upsertRequest(record);
    return `PUT ${request.path}\n\n${request.body}\n`;
  });
  return requests.join('\n###\n');
}
