import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';

export interface DeltaVersion {
  readonly version: number;
  /** Of its files. */
  readonly bytes: number;
}

export async function deltaTables(session: Session): Promise<Map<string, DeltaVersion>> {
  const rows = await session.rows<DeltaVersion & { name: string }>('from ledger.delta_tables');
  return new Map(rows.map(({ name, ...found }) => [name, found]));
}

/** A table that has never had a row needs no Delta table, and then has no version. */
export async function saveDeltaVersion(session: Session, name: string, found?: DeltaVersion): Promise<void> {
  await session.run(`delete from ledger.delta_tables where name = ${literal(name)}`);
  if (found)
    await session.run(`insert into ledger.delta_tables values (${literal(name)}, ${found.version}, ${found.bytes})`);
}
