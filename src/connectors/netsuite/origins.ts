import { literal } from '../../core/sql.js';
import type { Comparison } from '../../push/records/job.js';
import { inDocuments, ofAccount, pushStateSql } from './push-state.js';
import { IDENTITY, rowsSql } from './sql.js';

// The push state keeps a delivered row behind each record. That row stays what it is when a contract gives it another key.

/** The deliveries that were read half written, and whose whole file has loaded. */
const CUT_OFF = `(
  select completes from ledger.deliveries
  where completes is not null and id in (select delivery_id from ledger.loads where rows_loaded is not null))`;

export function originsSql(job: Comparison): string {
  return `(from ledger.push_origins as known where ${ofAccount(job)} and ${inDocuments(job)})`;
}

/** The records that were made from a half-written file. */
export function cutOffSql(job: Comparison): string {
  return `
    select ${IDENTITY}, kind, record_type, external_id, id_key
    from ${pushStateSql(job)} semi join (from ${originsSql(job)} where delivery_id in ${CUT_OFF}) using (${IDENTITY})`;
}

/** Gives each record of silver an origin, unless it has one. */
export async function recordOrigins(job: Comparison): Promise<void> {
  await job.session.transaction(() =>
    job.session.run(`
      delete from ledger.push_origins as known
      where ${ofAccount(job)} and delivery_id in ${CUT_OFF} and (${IDENTITY}) in (select (${IDENTITY}) from _current);

      insert into ledger.push_origins by name
      select distinct on (${IDENTITY}) ${literal(job.account)} as account, *
      from (${rowsSql(job.documents, 'silverOriginsSql')})
      anti join ${originsSql(job)} using (${IDENTITY})`),
  );
}
