import type { Session } from '../../core/session.js';
import { identifier, literal } from '../../core/sql.js';
import { insertRows } from './insert.js';

/** What an output was last given. It changes in one transaction with the output's record of rows. */
export interface OutputState {
  /** Of all that shapes the record of rows. */
  readonly shape?: string;
  /** For each part of the published table that the record covers, the slot that its rows are kept under. */
  readonly slots?: Readonly<Record<string, number>>;
  /** Of the tables behind its model, as they were when a push last succeeded. */
  readonly fingerprint?: string;
  /** What the target's own code needs to remember. */
  readonly target?: unknown;
  /** Times are milliseconds since 1970. */
  readonly pushedAt?: number;
  /** Pushes in a row that failed, and the time of the last. */
  readonly failures?: number;
  readonly failedAt?: number;
}

export async function loadOutputStates(session: Session): Promise<Map<string, OutputState>> {
  const rows = await session.rows<{ name: string; state: string }>('select name, state from ledger.outputs');
  return new Map(rows.map(({ name, state }) => [name, JSON.parse(state)]));
}

export async function saveOutputState(session: Session, name: string, state: OutputState): Promise<void> {
  await session.run(
    `${forgetSql(name)}; insert into ledger.outputs values (${literal(name)}, ${literal(JSON.stringify(state))})`,
  );
}

/** The tables that an output keeps for itself. */
export function recordTables(name: string): { rows: string; departures: string } {
  return { rows: `ledger.${identifier(`${name} rows`)}`, departures: `ledger.${identifier(`${name} departures`)}` };
}

export async function forgetOutput(session: Session, name: string): Promise<void> {
  const drops = Object.values(recordTables(name)).map((table) => `drop table if exists ${table}`);
  await session.transaction(() => session.run([...drops, forgetSql(name)].join(';')));
}

function forgetSql(name: string): string {
  return `delete from ledger.outputs where name = ${literal(name)}`;
}

export interface OutputCounts {
  readonly inserted?: number;
  readonly updated?: number;
  readonly deleted?: number;
  readonly filesWritten?: number;
  readonly filesDeleted?: number;
}

interface OutputLogEntry extends OutputCounts {
  readonly runId: number;
  readonly output: string;
  readonly model: string;
  readonly target: string;
  readonly status: 'success' | 'error';
  readonly seconds: number;
  readonly message?: string;
}

export function logOutput(session: Session, entry: OutputLogEntry): Promise<void> {
  const { runId, output, model, target, status, seconds, message } = entry;
  const counts = [entry.inserted, entry.updated, entry.deleted, entry.filesWritten, entry.filesDeleted];
  return insertRows(session, 'ledger.output_log', [
    [runId, new Date(), output, model, target, status, ...counts, seconds, message],
  ]);
}
