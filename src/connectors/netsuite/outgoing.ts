import type { RecordType } from './compile/record-types.js';
import { appliedDocuments, prepare } from './prepare.js';
import { type Fields, listIn } from './transport.js';

/** A record to send, with what the push state and NetSuite know of it. Structured values are JSON. */
export interface OutgoingRow {
  readonly n: number;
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

/** Over `plan`, `known` and `links`. */
export const OUTGOING_COLUMNS = `
  plan.plan_id, plan.document, plan.entity_code, plan.source_id, plan.kind, plan.record_type, plan.external_id,
  plan.action, plan.was, plan.payload, cast(links.links as varchar) as links,
  known.payload as saved, known.applied, known.is_unsure, known.is_inactivated, cast(null as varchar) as stored`;

/** NetSuite fills these in when it gets none, so a value there does not show that one was ever sent. */
const FILLED_BY_NETSUITE = `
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
