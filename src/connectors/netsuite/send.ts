import { redact } from '../../core/secrets.js';
import { BackgroundWriter, inBatches } from '../../push/records/batches.js';
import { BatchSender, type Sendable } from './batch-sender.js';
import type { RecordType } from './compile/record-types.js';
import type { PushJob } from './job.js';
import { FOUND_COLUMNS, lookUp } from './lookup.js';
import { fieldsToSend, listOutgoing, type OutgoingRow } from './outgoing.js';
import { recheckRefused } from './periods.js';
import { appliedDocuments, InvalidRecord, type Link } from './prepare.js';
import { applyReplies, writeAhead } from './push-state.js';
import type { Outgoing, Reply } from './transport.js';

type Prepared = Outgoing & Sendable & { readonly row: OutgoingRow };

const SAVED_AS: Readonly<Record<string, string>> = { inactivate: 'inactive', delete: 'deleted' };
const LONGEST_MESSAGE = 2000;

/** Sends the records of one type and some actions that can go now, and takes them off the plan. Gives their number. */
export async function sendRecords(job: PushJob, type: RecordType, actions: readonly string[]): Promise<number> {
  const { session, stateDb, connection } = job;
  const records = await listOutgoing(job, type, actions);
  if (records === 0) return 0;
  const isRemoval = actions.includes('delete');
  const transport = await job.connect();
  await readUnknown(job);

  const replies = new BackgroundWriter(stateDb, 'ledger.push_replies');
  function report(
    { row, fields }: Pick<Prepared, 'row' | 'fields'>,
    { status, internalId, code, message }: Reply,
  ): void {
    const outcome = status === 'saved' ? (SAVED_AS[row.action] ?? status) : status;
    const applied = appliedDocuments(fields).join() || null;
    const text =
      message &&
      Array.from(redact(withExternalIds(message, row.links)))
        .slice(0, LONGEST_MESSAGE)
        .join('');
    replies.add([row.n, outcome, internalId, applied, code, text, new Date()]);
  }
  function prepared(row: OutgoingRow): Prepared[] {
    try {
      return [
        { row, type, externalId: row.external_id, fields: fieldsToSend(row), wasDeferred: row.was === 'deferred' },
      ];
    } catch (error) {
      if (!(error instanceof InvalidRecord)) throw error;
      report({ row, fields: {} }, { status: 'failed', code: 'INVALID_RECORD', message: error.message });
      return [];
    }
  }
  const sender = new BatchSender<Prepared>(
    (batch) => (isRemoval ? transport.remove(batch) : transport.upsert(batch)),
    report,
    { ...connection, signal: job.signal },
  );

  await writeAhead(job);
  try {
    // The transport bounds the requests. With twice the workers, a batch is ready whenever one ends.
    const batching = { size: transport.batchSize, concurrency: 2 * connection.concurrency };
    await inBatches<OutgoingRow>(session, '_outgoing', batching, (rows) => sender.sendBatch(rows.flatMap(prepared)));
  } finally {
    await replies.finish();
    await applyReplies(job);
  }
  await recheckRefused(job);
  await session.run(`
    delete from _plan where plan_id in (select plan_id from _outgoing);
    delete from _references where plan_id in (select plan_id from _outgoing)`);
  return records;
}

/** NetSuite names the records that this one refers to by its own ids, which the user's data does not have. */
function withExternalIds(message: string, links: string | null): string {
  const known: Readonly<Record<string, Link>> = JSON.parse(links ?? '{}');
  const named = Object.entries(known).filter(([, { internalId }]) =>
    message.match(/\d+(?:[.,]\d+)*/g)?.includes(internalId),
  );
  const legend = named.map(([key, { internalId }]) => `${internalId} is ${key.slice(key.indexOf(' ') + 1)}`);
  return legend.length > 0 ? `${message} (${legend.join(', ')})` : message;
}

/**
 * Clearing a field and ending an application both need to know what NetSuite has. The push state does not know that for
 * a record that is new to it, or whose last try had no clear end.
 */
async function readUnknown(job: PushJob): Promise<void> {
  const { session } = job;
  await session.run(`create or replace temp table _stored (${FOUND_COLUMNS})`);
  await lookUp(
    job,
    `from _outgoing where (saved is null or is_unsure) and regexp_matches(payload, '":(null|\\[\\])|"applyList":')`,
    '_stored',
    'read',
  );
  if ((await session.count('select count(*) from _stored')) === 0) return;
  await session.run(`
    create or replace temp table _outgoing as
    select outgoing.* replace (if(answer.kind is null, null, coalesce(answer.fields, '{}')) as stored)
    from _outgoing as outgoing left join _stored as answer using (external_id)
    order by n`);
}
