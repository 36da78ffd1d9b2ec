import { randomBytes } from 'node:crypto';
import { TransientError } from '../../../core/retry.js';
import type { PostgresConnection } from '../settings.js';
import { named, parseLsn, quoted, type Session } from './session.js';

export interface Slot {
  /** Changes before this are not sent again. */
  readonly confirmed: bigint;
  /** The server has removed log that the slot needed. */
  readonly isLost: boolean;
  readonly activePid?: number;
  readonly retainedBytes: number;
}

interface SlotRow {
  readonly plugin: string | null;
  readonly database: string | null;
  readonly active_pid: number | null;
  readonly wal_status: string | null;
  readonly conflicting?: boolean | null;
  readonly invalidation_reason?: string | null;
  readonly confirmed_flush_lsn: string | null;
  readonly retained: number | null;
}

export function slotName({ slot, database }: PostgresConnection): string {
  return slot ?? `bluebill_${database.toLowerCase().replace(/[^a-z0-9]+/g, '_')}`.slice(0, 63);
}

export async function checkWalLevel(session: Session): Promise<void> {
  const [{ wal_level = '' } = {}] = await session.rows<{ wal_level: string }>('show wal_level');
  if (wal_level === 'logical') return;
  throw new Error(
    `wal_level is ${wal_level}, and change feeds need logical. Run: alter system set wal_level = logical, and restart the server`,
  );
}

export async function findSlot(session: Session): Promise<Slot | undefined> {
  const name = slotName(session.connection);
  // As JSON, because later versions have more columns.
  const [found] = await session.rows<{ slot: string }>(`
    select to_json(s) as slot
    from (
      select *, case when pg_is_in_recovery() then 0 else pg_current_wal_lsn() - restart_lsn end as retained
      from pg_replication_slots where slot_name = ${quoted(name)}
    ) as s`);
  if (!found) return undefined;
  const row: SlotRow = JSON.parse(found.slot);
  if (row.plugin !== 'pgoutput' || row.database !== session.connection.database)
    throw new Error(`the slot ${name} belongs to another database or program; set slot to a name that is free`);
  return {
    confirmed: parseLsn(row.confirmed_flush_lsn ?? '0/0'),
    isLost: row.wal_status === 'lost' || Boolean(row.conflicting || row.invalidation_reason),
    activePid: row.active_pid ?? undefined,
    retainedBytes: row.retained ?? 0,
  };
}

/** Gives the slot if it can be read from. A lost one is of no use to anyone, and is dropped. */
export async function usableSlot(session: Session): Promise<Slot | undefined> {
  const name = slotName(session.connection);
  const slot = await findSlot(session);
  if (slot?.activePid !== undefined) {
    throw new TransientError(
      `the slot ${name} is being read by server process ${slot.activePid}. Is bluebill watch running? Each project and target needs a slot of its own`,
    );
  }
  if (!slot?.isLost) return slot;
  await session.rows(`DROP_REPLICATION_SLOT ${named(name)}`);
  return undefined;
}

/**
 * Runs `work` in a transaction that sees exactly the transactions before the position it is given. Only a new slot
 * can promise that, so where the lasting one exists a temporary one is made.
 */
export async function inSnapshot(
  session: Session,
  hasSlot: boolean,
  work: (lsn: bigint) => Promise<void>,
): Promise<bigint> {
  const name = named(hasSlot ? `bluebill_snapshot_${randomBytes(6).toString('hex')}` : slotName(session.connection));
  // The server first waits for the transactions that are open.
  session.line.allowSilence('query_timeout');
  await session.rows('begin isolation level repeatable read read only');
  const [created] = await session.rows<{ consistent_point: string }>(
    `CREATE_REPLICATION_SLOT ${name} ${hasSlot ? 'TEMPORARY' : ''} LOGICAL pgoutput USE_SNAPSHOT`,
  );
  const lsn = parseLsn(created?.consistent_point ?? '');
  await work(lsn).catch(async (error) => {
    // After a failed snapshot, the slot would only make the server keep its log.
    await session
      .rows('rollback')
      .then(() => session.rows(`DROP_REPLICATION_SLOT ${name}`))
      .catch(() => undefined);
    throw error;
  });
  await session.rows('commit');
  if (hasSlot) await session.rows(`DROP_REPLICATION_SLOT ${name}`);
  session.line.allowSilence('timeout');
  return lsn;
}
