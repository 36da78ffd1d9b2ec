import type { PushedDocument } from '../../compile/compiled.js';
import { SqlError } from '../../core/session.js';
import { splitName } from '../../core/sql.js';
import type { ConnectionSettings } from '../../project/registry.js';
import { readDecisions } from '../../store/decisions/log.js';
import { readWarehouse } from '../../store/open.js';
import { excerpt } from '../excerpt.js';
import { type Endpoint, endpointOf, masterOf, recordsOf } from '../records/job.js';
import type { Reconciler } from '../sink.js';
import { proofFiles, writeCsv } from './files.js';
import { fillProof, type ProofJob, type ProofTarget, proofSql } from './job.js';
import { writePage } from './page.js';
import type { BridgeLine, ReconcileRequest, Reconciliation, Scope } from './report.js';
import { readSource } from './source.js';
import { findingsOf, verdictOf } from './verdict.js';

/** The reconciler of a sink that takes documents. It reads the published warehouse, so it never waits for a run. */
export function recordReconciler<Settings extends ConnectionSettings>(target: ProofTarget<Settings>): Reconciler {
  return (push, request) => {
    const { compiled, signal } = request;
    const [connection, items] = [push.connection as Settings, push.items as PushedDocument[]];
    const master = masterOf(items, compiled);
    const own = {
      ...endpointOf(connection, compiled.project, signal),
      compiled,
      master,
      account: target.accountOf(connection).id,
      scope: scopeOf(request, items.length < master.documents.length ? items : undefined),
      decisions: readDecisions(compiled.project.target.dataDir),
    };
    return readWarehouse(
      compiled.project.target,
      (session) => prove(target, { ...recordsOf(items, session, compiled), ...own }).catch(withAdvice),
      signal,
    );
  };
}

async function prove<Settings>(
  target: ProofTarget<Settings>,
  job: ProofJob & Endpoint<Settings>,
): Promise<Reconciliation> {
  const { session, compiled, master, scope } = job;
  const checked_at = new Date().toISOString();
  const feeds = await readSource(job, (feed) => target.figuresOf(feed, job));
  const compared = await target.compare(job);
  for (const step of ['records', 'entries', 'bridge', 'findings', 'not_counted']) await fillProof(job, `proof_${step}`);

  const { records: file, ...files } = proofFiles(compiled.project.dir, master.domain);
  const bridge = (by: string): string => proofSql(job, 'proof_bridge_lines', { values: { by } });
  const differences = (is_by_record: boolean): string =>
    proofSql(job, 'proof_differences', { values: { is_by_record, record_types: target.recordTypes } });
  const scoped = (sql: string): string =>
    proofSql(job, 'proof_scoped', { values: { scope: scope.text }, inputs: { rows: sql } });
  const notCounted =
    'select feed, file, source_row, reason from _proof_not_counted order by open_as is null, delivery_id, source_row';
  const groups = bridge('document, entity_code, month, currency');
  const unexplained = `select * exclude (item) from (${groups}) where item = 'unexplained' and records > 0`;
  const found = {
    ...(await findingsOf(job, feeds, compared)),
    bridge: await session.rows<BridgeLine>(bridge('document, currency')),
    differences: await excerpt(session, scope.is_narrowed ? scoped(differences(true)) : differences(true), file),
  };
  const report = {
    target: target.accountOf(job.connection).label,
    domain: master.domain,
    ...verdictOf(found, scope),
    scope,
    checked_at,
    totals: compared.totals,
    ...found,
    file,
    unexplained: await excerpt(session, unexplained),
    fields: await excerpt(session, differences(false)),
    not_counted: await excerpt(session, notCounted),
    files,
  };
  await writeCsv(session, scoped(groups), files.bridge);
  await writeCsv(session, scoped(differences(false)), files.fields);
  await writePage(job, report, { groups, unexplained, differences: differences(false), notCounted });
  return report;
}

function scopeOf({ month, entity }: ReconcileRequest, selected?: readonly PushedDocument[]): Scope {
  const documents = selected?.map(({ document }) => splitName(document)[1]);
  const limits = [month && `month ${month}`, entity && `entity ${entity}`, documents?.join(' and ')].filter(Boolean);
  const is_narrowed = limits.length > 0;
  return { month, entity, documents, is_narrowed, text: is_narrowed ? `only ${limits.join(', ')}` : 'everything' };
}

/** The SQL comes from today's contracts, and the tables from the last run. */
function withAdvice(error: unknown): never {
  if (!(error instanceof SqlError) || error.kind !== 'query') throw error;
  const advice = 'If the project or Bluebill has changed since the last run, start with: bluebill run all';
  throw new Error(`nothing is proven, since the published tables do not fit the project: ${error.message}\n${advice}`, {
    cause: error,
  });
}
