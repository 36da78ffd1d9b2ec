import { appendRows, batchesOf } from '../../push/records/batches.js';
import type { Comparison } from '../../push/records/job.js';
import type { RecordType } from './compile/record-types.js';
import { appliedDocuments, InvalidRecord, prepare } from './prepare.js';
import { fillTable } from './sql.js';
import { type Fields, listIn, type Outgoing } from './transport.js';

/** A record to send, with what the push state and NetSuite know of it. Structured values are JSON. */
export interface OutgoingRow {
  readonly n: number;
  readonly plan_id: number;
  readonly record_type: RecordType;
  readonly external_id: string;
  readonly action: string;
  readonly was: string | null;
  readonly payload: string | null;
  readonly links: string | null;
  /** The payload that NetSuite last confirmed, and the invoices that it applied to. */
  readonly saved: string | null;
  readonly applied: string | null;
  readonly is_inactivated: boolean | null;
  /** The record as it was read from NetSuite just now, if it was. */
  readonly stored: string | null;
}

/** Fills `_outgoing` with the planned records of one type and some actions that can go now. Gives their number. */
export async function listOutgoing(job: Comparison, type: RecordType, actions: readonly string[]): Promise<number> {
  const has_links = actions.includes('create') || actions.includes('update');
  await fillTable(job, '_outgoing', 'netsuite_push_outgoing', { values: { record_type: type, actions, has_links } });
  return job.session.count('select count(*) from _outgoing');
}

/** Lists in `_invalid` the records of `_outgoing` that cannot be sent, and hands over the others a batch at a time. */
export async function checkOutgoing(
  { session }: Comparison,
  batchSize = 2000,
  take?: (records: readonly Outgoing[]) => void,
): Promise<void> {
  await session.run('create or replace temp table _invalid (plan_id bigint, message varchar)');
  for await (const rows of batchesOf<OutgoingRow>(session, '_outgoing', batchSize)) {
    const invalid: [number, string][] = [];
    const records = rows.flatMap((row) => {
      try {
        return [{ type: row.record_type, externalId: row.external_id, fields: fieldsToSend(row) }];
      } catch (error) {
        if (!(error instanceof InvalidRecord)) throw error;
        invalid.push([row.plan_id, error.message]);
        return [];
      }
    });
    await appendRows(session, '_invalid', invalid);
    if (records.length > 0) take?.(records);
  }
}

/** NetSuite fills these in when it gets none, so a value there does not show that one was ever sent. */
export const FILLED_BY_NETSUITE: readonly string[] = `
  entityId tranId tranDate dueDate terms currency exchangeRate subsidiary postingPeriod account arAcct customForm`
  .trim()
  .split(' ');

/** Throws an InvalidRecord when the record cannot be sent. */
export function fieldsToSend(row: OutgoingRow): Fields {
  if (row.payload === null) return row.action === 'inactivate' ? { isInactive: true } : {};
  const payload: Fields = JSON.parse(row.payload);
  const saved: Fields = JSON.parse(row.saved ?? '{}');
  const stored: Fields | undefined = row.stored === null ? undefined : JSON.parse(row.stored);
  const before = stored
    ? { ...stored, ...Object.fromEntries(FILLED_BY_NETSUITE.map((name) => [name, saved[name]])) }
    : saved;
  const applied = row.applied?.split(',') ?? [];
  // A payment that was always on account in the source may have been applied by hand, and that stands.
  const sourceApplies = applied.length > 0 || listIn(payload.applyList).length > 0 || row.was === 'pending';
  const fields = prepare(row.record_type, payload, {
    links: JSON.parse(row.links ?? '{}'),
    before,
    applied: stored && sourceApplies ? appliedDocuments(stored) : applied,
  });
  return row.is_inactivated ? { isInactive: false, ...fields } : fields;
}
