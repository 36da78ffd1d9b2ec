import { plural } from '../../../core/diagnostics.js';
import { didYouMean } from '../../../core/suggest.js';
import type { Finding } from '../../../feeds/ingest/source.js';
import type { Feed } from '../../../project/feeds.js';
import type { PostgresConnection } from '../settings.js';
import { type Session, withSession } from './session.js';
import { checkWalLevel, findSlot, slotName } from './slot.js';
import { columnFor, describeTable, type Table } from './tables.js';

/** Tries all that a change feed needs, and creates nothing. */
export async function checkReplication(
  connection: PostgresConnection,
  feed: Feed,
  projectDir: string,
): Promise<Finding> {
  const server = { connection, projectDir };
  const finding = await withSession(server, { replicates: false }, async (session) => {
    await checkWalLevel(session);
    const table = await describeTable(session, feed);
    checkColumns(table);
    const slot = await slotFinding(session);
    return {
      ...slot,
      message: `${table.schema}.${table.name} sends ${plural(table.columns.length, 'column')}; ${slot.message}`,
    };
  });
  // The right to replicate has several names among hosted servers, so it is tried and not looked up.
  await withSession(server, { replicates: true }, async () => undefined);
  return finding;
}

function checkColumns({ feed, columns, name }: Table): void {
  for (const { mapping } of feed.transform ? [] : feed.columns) {
    const wanted = mapping.default === undefined ? mapping.source_column : undefined;
    if (wanted === undefined || wanted.startsWith('_') || columnFor(columns, mapping)) continue;
    const guess = didYouMean(
      wanted,
      columns.map((column) => column.name),
    );
    throw new Error(`${name} sends no column "${wanted}"${guess || '; generated columns are not replicated'}`);
  }
}

async function slotFinding(session: Session): Promise<Finding> {
  const name = slotName(session.connection);
  const slot = await findSlot(session);
  if (slot?.isLost)
    return { message: `the slot ${name} is lost, so the next run takes a new snapshot`, isWarning: true };
  const [settings] = await session.rows<{ keep: string; free: string }>(`
    select current_setting('max_slot_wal_keep_size') as keep,
      current_setting('max_replication_slots')::int - (select count(*) from pg_replication_slots) as free`);
  if (!slot && Number(settings?.free) < 1) throw new Error('no replication slot is free; raise max_replication_slots');
  const state = slot
    ? `the slot ${name} holds ${Math.ceil(slot.retainedBytes / 2 ** 20)} MB of log`
    : `the first run creates the slot ${name}`;
  if (settings?.keep !== '-1') return { message: state };
  const advice = "set max_slot_wal_keep_size, or a slot that nobody reads can fill the server's disk";
  return { message: `${state}; ${advice}`, isWarning: true };
}
