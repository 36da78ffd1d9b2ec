import type { CompiledProject } from '../../compile/compiled.js';
import { redact } from '../../core/secrets.js';
import type { Session } from '../../core/session.js';
import { LEFT_OUT } from '../../feeds/build/quarantine.js';
import { hasPersonalValues } from '../../push/review.js';
import type { Decision } from '../../store/decisions/decision.js';
import { lastTakenIn } from '../../store/state/decisions.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { describeDecision } from '../decisions/effects.js';

/** A file as `ops.files` would show it. */
export interface PlannedFile {
  readonly delivery_id: number;
  readonly feed: string;
  readonly file: string;
  readonly status: string;
  readonly rows_loaded: number | null;
  /** Its rows in quarantine. */
  readonly rejects: number;
  readonly first_reject: string | null;
  readonly message: string | null;
}

export interface PlannedDecision {
  readonly decision_id: number;
  readonly kind: string;
  readonly decided_by: string;
  readonly summary: string;
}

/** What a store has taken in. */
export interface Intake {
  readonly files: readonly PlannedFile[];
  readonly lastDecision: number;
}

export const NO_INTAKE: Intake = { files: [], lastDecision: 0 };

export async function intakeOf(session: Session, compiled: CompiledProject): Promise<Intake> {
  const values = { left_out: LEFT_OUT, with_reasons: !hasPersonalValues(compiled) };
  return { files: await session.rows(opsSql('plan/ops_plan_files', values)), lastDecision: await lastTakenIn(session) };
}

/** The files that are new, and those whose status or rejects a decision or a contract changes. */
export function changedFiles(before: Intake, after: Intake): PlannedFile[] {
  const known = new Map(before.files.map((file) => [file.delivery_id, file]));
  return after.files
    .filter(({ delivery_id, status, rejects }) => {
      const old = known.get(delivery_id);
      return old?.status !== status || old.rejects !== rejects;
    })
    .map((file) => ({
      ...file,
      first_reject: file.first_reject && redact(file.first_reject),
      message: file.message && redact(file.message),
    }));
}

export function newDecisions(
  decisions: readonly Decision[],
  before: Intake,
  after: Intake,
  compiled: CompiledProject,
): PlannedDecision[] {
  // A corrected cell or a pinned name may be personal.
  const summaryOf = (one: Decision): string => {
    if (!hasPersonalValues(compiled)) return describeDecision(one);
    if (one.kind === 'correct') return `corrected row ${one.source_row} of ${one.file}`;
    return one.kind === 'pin' || one.kind === 'forbid'
      ? `overrode a match in ${one.detail.document}`
      : describeDecision(one);
  };
  return decisions
    .filter(({ id }) => id > before.lastDecision && id <= after.lastDecision)
    .map((one) => ({
      decision_id: one.id,
      kind: one.kind,
      decided_by: one.decided_by,
      summary: redact(summaryOf(one)),
    }));
}
