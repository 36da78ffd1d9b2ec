import path from 'node:path';
import type { Session } from '../../core/session.js';
import { literal, pathLiteral } from '../../core/sql.js';
import { approvedFileFlaw, approvedPath } from '../decisions/approved-file.js';
import { type Decision, type DecisionOf, inForce } from '../decisions/decision.js';
import { readDecisions } from '../decisions/log.js';

export interface TakenApprovals {
  /** The ids of the approvals that may let a record through. */
  readonly usable: readonly number[];
  /** As `recovered_at_decision`. */
  readonly recoveredAt: number;
  readonly warnings: readonly string[];
}

/** Reads each approval's file into the state database, once. An undone one still shows which versions it followed. */
export async function takeInApprovals(
  stateDb: Session,
  dataDir: string,
  decisions: readonly Decision[],
): Promise<TakenApprovals> {
  const rows = await stateDb.rows<{ decision_id: number; sha256: string }>('from ledger.approvals_read');
  // A clone of an earlier time gives the later ids to decisions of its own.
  const read = new Map(rows.map(({ decision_id, sha256 }) => [decision_id, sha256]));
  const recoveredAt = await stateDb.count('select recovered_at_decision from ledger.store');
  const standing = new Set(inForce(decisions, 'approve').map(({ id }) => id));
  const warnings: string[] = [];
  let oldestUsable = 0;
  for (const approval of decisions) {
    if (approval.kind !== 'approve' || read.get(approval.id) === approval.sha256) continue;
    const [{ id }, file] = [approval, approvedPath(approval.sha256)];
    const flaw = await approvedFileFlaw(dataDir, approval);
    if (!flaw) {
      await readApprovedFile(stateDb, approval, path.join(dataDir, file));
      continue;
    }
    // Nothing tells any more which of the earlier approvals it had followed.
    if (id <= recoveredAt) oldestUsable = id;
    if (standing.delete(id))
      warnings.push(
        `${file} ${flaw}, so decision ${id} approves nothing. Run: bluebill undo ${id} --reason "…"; then see what waits with: bluebill plan`,
      );
  }
  return { usable: [...standing].filter((id) => id > oldestUsable), recoveredAt, warnings };
}

async function readApprovedFile(stateDb: Session, { id, sha256 }: DecisionOf<'approve'>, file: string): Promise<void> {
  await stateDb.transaction(() =>
    stateDb.run(`
      delete from ledger.approvals_read where decision_id = ${id};
      delete from ledger.approved_versions where decision_id = ${id};
      insert into ledger.approved_versions
      select ${id}, * from read_csv(
        ${pathLiteral(file)}, header = true, auto_detect = false, hive_partitioning = false,
        columns = {account: 'varchar', id_key: 'varchar', version: 'varchar', deleted_amount: 'decimal(18, 4)'}
      );
      insert into ledger.approvals_read values (${id}, ${literal(sha256)})`),
  );
}

/** A new or restored state database cannot tell which of the approvals so far are spent. */
export async function markApprovalsUnconfirmed(stateDb: Session, dataDir: string): Promise<void> {
  const last = readDecisions(dataDir).at(-1)?.id;
  if (last !== undefined) await stateDb.run(`update ledger.store set recovered_at_decision = ${last}`);
}
