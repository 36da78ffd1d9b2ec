import type { Session } from '../../core/session.js';
import { type Decision, isAboutFile } from '../decisions/decision.js';
import { insertRows } from './insert.js';

/** Where the state database's copy of a decision stands. */
export interface Copied {
  readonly decision_id: number;
  readonly log_file: number;
  readonly delivery_id: number | null;
  readonly document: string | null;
}

/** What a decision applies to, as its copy has it. */
export function targetOf(decision: Decision): Pick<Copied, 'delivery_id' | 'document'> & { feed: string | null } {
  const { feed = null, delivery_id = null } = isAboutFile(decision) ? decision : {};
  const document = 'detail' in decision && 'document' in decision.detail ? decision.detail.document : null;
  return { feed, delivery_id, document };
}

export function copiedDecisions(session: Session): Promise<Copied[]> {
  return session.rows('select decision_id, log_file, delivery_id, document from ledger.decisions order by decision_id');
}

/** The decisions of one file of the log, as they were recorded. */
export async function copyOfLogFile(session: Session, first: number): Promise<Decision[]> {
  const rows = await session.rows<{ record: string }>(
    `select record from ledger.decisions where log_file = ${first} order by decision_id`,
  );
  return rows.map(({ record }) => JSON.parse(record));
}

export interface Copy {
  readonly logFile: number;
  readonly recorded: Decision;
  /** With the delivery that it applies to now. */
  readonly applied: Decision;
}

export async function saveCopies(session: Session, copies: readonly Copy[]): Promise<void> {
  if (copies.length === 0) return;
  await session.transaction(async () => {
    await session.run(
      `delete from ledger.decisions where decision_id in (select unnest([${copies.map(({ recorded }) => recorded.id)}]))`,
    );
    await insertRows(
      session,
      'ledger.decisions',
      copies.map(({ logFile, recorded, applied }) => [
        recorded.id,
        logFile,
        ...Object.values(targetOf(applied)),
        JSON.stringify(recorded),
      ]),
    );
  });
}

/** The id of the last decision that readers see. A warehouse that an earlier release published has no such table. */
export async function lastTakenIn(session: Session): Promise<number> {
  const tables = "information_schema.tables where table_schema = 'ops' and table_name = 'decisions'";
  if ((await session.count(`select count(*) from ${tables}`)) === 0) return 0;
  return session.count('select max(decision_id) from ops.decisions');
}
