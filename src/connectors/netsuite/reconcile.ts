import { literals } from '../../core/sql.js';
import { excerpt } from '../../push/excerpt.js';
import type { Reconciliation } from '../../push/proof/report.js';
import { sharedSession } from '../../push/records/batches.js';
import type { Records } from '../../push/records/job.js';
import { renderMacro } from '../../push/render.js';
import { TYPE_NAMES } from './compile/record-types.js';
import { withTransport } from './connect.js';
import type { NetSuiteEndpoint, ReadJob } from './job.js';
import { FOUND_COLUMNS, lookUp } from './lookup.js';
import { PERIOD_VALUES, recordsSql } from './sql.js';

export function reconcile(
  job: Records & NetSuiteEndpoint,
  account: string,
  file: string,
): Promise<Omit<Reconciliation, 'target'>> {
  return withTransport(job, (connect) =>
    compare({ ...job, session: sharedSession(job.session), connect }, account, file),
  );
}

/** Compares silver with what NetSuite itself holds. The push state can only add what it holds for a closed period. */
async function compare(job: ReadJob, account: string, file: string): Promise<Omit<Reconciliation, 'target'>> {
  const { session, documents, renderer } = job;
  const inputs = { records: recordsSql(documents, 'sql'), deleted: recordsSql(documents, 'deletedSql') };
  const values = { ...PERIOD_VALUES, record_types: TYPE_NAMES, account };
  const sql = (macro: string): string => renderMacro(renderer, macro, { values, inputs });

  await session.run(`create or replace temp table _expected as\n${sql('netsuite_reconcile_expected')}`);
  await session.run(`create or replace temp table _stored (${FOUND_COLUMNS})`);
  await lookUp(job, "from _expected where kind in ('CUS', 'ITM') and not is_deleted", '_stored');
  await lookUp(job, "from _expected where kind not in ('CUS', 'ITM') or is_deleted", '_stored', 'read');
  await session.run(`create or replace temp table _compared as\n${sql('netsuite_reconcile_compared')}`);
  await session.run(sql('netsuite_reconcile_held'));

  const differences = `
    select record_type, external_id, unnest(difference) from _compared where difference is not null
    order by list_position([${literals(TYPE_NAMES)}], record_type), external_id`;
  return {
    totals: await session.text(sql('netsuite_reconcile_totals')),
    differences: await excerpt(session, differences, file),
    file,
  };
}
