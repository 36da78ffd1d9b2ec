import type { CompiledProject } from '../../compile/compiled.js';
import { Problems, plural } from '../../core/diagnostics.js';
import { offlineSettings } from '../../push/select.js';
import { declaredSink } from '../../push/sink.js';
import { saveApprovedFile, sha256Of } from '../../store/decisions/approved-file.js';
import { type Approval, inForce } from '../../store/decisions/decision.js';
import { readPlanFolder, type SavedPlan } from '../plan/folder.js';
import type { Facts, Proposer, Request } from './decide.js';
import { fail } from './files.js';

export interface ApproveRequest extends Request {
  readonly plan_id: string;
}

export const proposeApprove: Proposer<ApproveRequest> = async (requests, facts) => {
  const problems = new Problems();
  const accounts = await accountsOf(facts.compiled);
  const chosen = requests.flatMap(
    (request) => problems.attempt(() => ({ request, plan: checked(request, accounts, facts) })) ?? [],
  );
  problems.throwIfAny();
  const plans = chosen.map(({ plan }) => plan);
  return {
    drafts: chosen.map(
      ({ request: { reason }, plan: { plan_id, summary, versions } }): Approval & { reason: string } => ({
        kind: 'approve',
        detail: { plan_id, accounts: summary.accounts, records: summary.records },
        sha256: sha256Of(versions),
        reason,
      }),
    ),
    effects: plans.flatMap(effectsOf),
    warnings: plans.flatMap((plan) => warningsOf(plan, facts)),
    async beforeRecording() {
      for (const { versions } of plans) await saveApprovedFile(facts.compiled.project.target.dataDir, versions);
    },
  };
};

/** Undefined when a variable that names an account is not set. The hashes hold only for their account anyway. */
async function accountsOf({ project, pushes }: CompiledProject): Promise<string[] | undefined> {
  const accounts: string[] = [];
  for (const { connection_ref } of pushes.map(({ settings }) => settings)) {
    const connection = new Problems().attempt(() => offlineSettings(project, connection_ref));
    if (!connection) return undefined;
    const sender = await declaredSink(project, connection_ref).sink.load();
    accounts.push(sender.accountOf?.(connection) ?? '');
  }
  return accounts;
}

function checked(request: ApproveRequest, accounts: readonly string[] | undefined, { compiled }: Facts): SavedPlan {
  const { dir, target } = compiled.project;
  const plan = readPlanFolder(dir, request.plan_id.trim());
  const { plan_id, summary } = plan;
  if (summary.target !== target.name)
    fail(request, `plan ${plan_id} was made for target ${summary.target}, and this is ${target.name}; give --target`);
  const foreign = summary.accounts.find((account) => accounts && !accounts.includes(account));
  if (foreign !== undefined)
    fail(
      request,
      `plan ${plan_id} was made for account ${foreign}, which ${target.name} does not push to now; run: bluebill plan`,
    );
  return plan;
}

function effectsOf({ plan_id, summary: { records, totals } }: SavedPlan): string[] {
  if (records === 0) return [`Plan ${plan_id} sends nothing, so no record depends on this approval.`];
  return [
    `Plan ${plan_id} covers ${plural(records, 'record')}. One that has changed since is not approved.`,
    ...totals.map(({ action, records: count, record_type, currency, change }) => {
      const sum = change === null ? '' : `, a change of ${[currency, change].filter(Boolean).join(' ')}`;
      return `  ${action} ${plural(count, `${record_type} record`)}${sum}`;
    }),
  ];
}

function warningsOf({ plan_id }: SavedPlan, { compiled, decisions }: Facts): string[] {
  const earlier = inForce(decisions, 'approve').findLast(({ detail }) => detail.plan_id === plan_id);
  const isNeeded = compiled.pushes.some(
    ({ settings }) => settings.approval === 'required' || settings.max_changes !== undefined,
  );
  return [
    earlier && `${earlier.decided_by} has approved this plan before, in decision ${earlier.id}`,
    !isNeeded && 'no push of this project waits for approval; to make it wait, set push.approval: required',
  ].filter((warning) => typeof warning === 'string');
}
