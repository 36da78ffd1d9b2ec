import { literal } from '../../core/sql.js';
import { personalFieldsPattern } from '../../push/erased.js';
import type { Comparison } from '../../push/records/job.js';
import { takeInApprovals } from '../../store/state/approvals.js';
import { TRANSACTION_TYPES } from './compile/record-types.js';
import type { PushJob } from './job.js';
import { listReferences } from './parents.js';
import { ANSWER_COLUMNS, compareWithNetSuite } from './periods.js';
import { fillTable, macroSql, requiresApproval, usesApprovals, valuesSql } from './sql.js';

// Approval is the last step after the plan. So it holds whatever a project does to the plan's macro, and it sees each
// payload as it would be sent, redated or not.

/** As `applyApprovals`, by the push state alone. */
export async function estimateApprovals(job: Comparison): Promise<void> {
  if (await judgeUnread(job)) await job.session.run(macroSql(job, 'netsuite_push_approval_verdicts'));
}

/** Keeps back the transactions of `_plan` that no approval covers. */
export async function applyApprovals(job: PushJob): Promise<void> {
  if (!(await judgeUnread(job))) return;
  const wanted = 'from _approvals where needs_reading';
  if ((await job.session.count(`select count(*) ${wanted}`)) > 0) {
    await listReferences(job);
    await compareWithNetSuite(job, wanted, '_approval_answers');
    await judge(job);
  }
  await job.session.run(macroSql(job, 'netsuite_push_approval_verdicts'));
}

/** Fills `_versions` with the hash of each record that would be sent, and the approval that covers it. */
export async function listVersions(job: Comparison): Promise<void> {
  const { session, stateDb, dataDir, decisions } = job;
  const hasRecords = (await session.count('select count(*) from _plan where verdict is null')) > 0;
  const { usable, recoveredAt, warnings } = await takeInApprovals(stateDb, dataDir, hasRecords ? decisions : []);
  job.warn(...warnings);
  await fillTable(job, '_versions', 'netsuite_push_versions', {
    values: { payload_values: valuesSql('payload'), usable: [0, ...usable], recovered_at: recoveredAt },
  });
}

/** Gives whether approval is required, and so `_approvals` was filled. Otherwise one only confirms a large push. */
async function judgeUnread(job: Comparison): Promise<boolean> {
  if (usesApprovals(job)) await listVersions(job);
  if (!requiresApproval(job)) return false;
  await job.session.run(`create or replace temp table _approval_answers (${ANSWER_COLUMNS})`);
  await judge(job);
  return true;
}

async function judge(job: Comparison): Promise<void> {
  const erased = job.documents.flatMap(({ document, erased: records }) => {
    const fields = records && personalFieldsPattern(records.columns);
    if (!fields) return [];
    return `select ${literal(document)}, entity_code, source_id, ${literal(fields)} from (\n${records.loadedSql}\n) group by all`;
  });
  await fillTable(job, '_approval_facts', 'netsuite_push_approval_facts', {
    values: {
      transaction_types: TRANSACTION_TYPES,
      payload_values: valuesSql('payload'),
      confirmed_values: valuesSql('confirmed_payload'),
      erased_values: valuesSql('erased_payload'),
    },
    inputs: { erased: ["select '', '', '', '' where false", ...erased].join('\nunion all\n') },
  });
  await fillTable(job, '_approvals', 'netsuite_push_approvals', { inputs: { small: smallChangesSql(job) } });
}

function smallChangesSql(job: Comparison): string {
  const limits = Object.entries(job.push.settings.approval_threshold ?? {}).map(([currency, { record, total }]) => [
    currency,
    record,
    total,
  ]);
  if (limits.length === 0) return "select 0 as plan_id, '' as currency, 0 as size where false";
  const sizes = macroSql(job, 'netsuite_push_change_sizes', { values: { payload_values: valuesSql('payload') } });
  return macroSql(job, 'netsuite_push_small_changes', { values: { limits }, inputs: { sizes } });
}
