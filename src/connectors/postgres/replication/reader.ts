import { setTimeout as sleep } from 'node:timers/promises';
import { isTransient, TransientError } from '../../../core/retry.js';
import { onAbort } from '../../../core/silence.js';
import type { EventSink, Reader } from '../../../feeds/streams/reader.js';
import type { Feed } from '../../../project/feeds.js';
import type { PostgresConnection } from '../settings.js';
import { ChangeWriter, type Destination, SnapshotNeeded } from './changes.js';
import { eventWriter } from './events.js';
import { follow } from './follow.js';
import { type Position, positionAt, type ServerState, whyNotResume, whyTableChanged } from './position.js';
import { parseLsn, type Server, type Session, withSession } from './session.js';
import { checkWalLevel, inSnapshot, usableSlot } from './slot.js';
import { copyTable } from './snapshot.js';
import { describeTables, type Table } from './tables.js';

// The stream says nothing when a table leaves the publication or gains a filled column.
const CHECK_TABLES_EVERY_MS = 15_000;

type PositionedDestination = Destination & { readonly position: Position };

/** Reads the tables of several feeds through one slot: a snapshot of those that need one, and then their changes. */
export class ReplicationReader implements Reader<Position> {
  readonly #server: Server;
  /** Feeds that need a new snapshot because the log lacks something, and why. */
  readonly #pendingSnapshots = new Map<Feed, { readonly why: string; readonly epoch?: number }>();

  constructor(
    connection: PostgresConnection,
    private readonly feeds: readonly Feed[],
    projectDir: string,
  ) {
    this.#server = { connection, projectDir };
  }

  async read(sink: EventSink<Position>): Promise<void> {
    const aborting = new AbortController();
    // Once the stream runs, it ends by itself, after a last acknowledgement.
    const stopListening = onAbort(sink.signal, (reason) => aborting.abort(reason));
    try {
      await withSession(this.#server, { replicates: true, signal: aborting.signal }, async (session) => {
        const { destinations, end, confirmed } = await this.#prepare(session, sink);
        stopListening();
        void this.#watchTables(session, destinations, aborting.signal);
        await this.#follow(session, sink, destinations, end, confirmed);
      });
    } catch (error) {
      if (!(error instanceof SnapshotNeeded)) throw error;
      const { feed } = error.table;
      this.#pendingSnapshots.set(feed, { why: error.message, epoch: sink.start(feed)?.position?.epoch });
    } finally {
      stopListening();
      aborting.abort();
    }
  }

  async #prepare(
    session: Session,
    sink: EventSink<Position>,
  ): Promise<{ destinations: PositionedDestination[]; end: bigint; confirmed: bigint }> {
    await checkWalLevel(session);
    const tables = await describeTables(session, this.feeds);
    const server = await identify(session);
    const slot = await usableSlot(session);
    const place = (table: Table, from: bigint, epoch: number): PositionedDestination => ({
      table,
      from,
      spool: sink.spool(table.feed),
      eventOf: eventWriter(session.connection.database, table, epoch),
      position: positionAt(from, epoch, server, table),
    });
    const destinations: PositionedDestination[] = [];
    const unread: { table: Table; epoch: number }[] = [];
    for (const table of tables) {
      const start = sink.start(table.feed);
      const pending = this.#pendingSnapshots.get(table.feed);
      const why =
        start &&
        (whyNotResume(start, table, server, slot) ??
          (pending?.epoch === start.position?.epoch ? pending?.why : undefined));
      if (why) sink.warn(table.feed, `taking a new snapshot of ${table.schema}.${table.name}, because ${why}`);
      if (start?.position && !why) destinations.push(place(table, BigInt(start.position.lsn), start.position.epoch));
      else unread.push({ table, epoch: start ? ((start.position ?? start.foreign).epoch ?? 0) + 1 : 0 });
    }
    if (unread.length === 0) return { destinations, end: server.lsn, confirmed: slot?.confirmed ?? 0n };

    sink.condition.isSnapshotting = true;
    const end = await inSnapshot(session, slot !== undefined, async (lsn) => {
      const commit = { lsn, time: Date.now() };
      for (const { table, epoch } of unread) {
        const destination = place(table, lsn, epoch);
        await copyTable(session, table, commit, destination.spool, destination.eventOf);
        destinations.push(destination);
      }
    });
    // Asked for an earlier position than its own, a slot silently starts at its own.
    const confirmed = (await usableSlot(session))?.confirmed;
    if (confirmed === undefined || destinations.some(({ from }) => from < confirmed))
      throw new TransientError('the replication slot was dropped or read by another during the snapshot');
    return { destinations, end, confirmed };
  }

  #follow(
    session: Session,
    sink: EventSink<Position>,
    destinations: readonly PositionedDestination[],
    end: bigint,
    confirmed: bigint,
  ): Promise<void> {
    const starts = destinations.map(({ from }) => from).sort((a, b) => Number(a - b));
    const [start = 0n] = starts;
    const newest = starts.at(-1) ?? 0n;
    const positions = new Map(destinations.map(({ table, position }) => [table.feed, position]));
    let hasCaughtUp = false;
    return follow(session, {
      start,
      sink,
      writer: new ChangeWriter(destinations),
      reached(lsn): void {
        // Until every feed has reached the newest snapshot, the feeds are not consistent with each other.
        if (lsn < newest) return;
        sink.condition.isSnapshotting = false;
        sink.mark((feed) => ({ ...(positions.get(feed) as Position), lsn: String(lsn) }));
        if (hasCaughtUp || lsn < end) return;
        hasCaughtUp = true;
        sink.caughtUp();
      },
      stored(): bigint {
        let least: bigint | undefined;
        for (const [feed, { epoch }] of positions) {
          const stored = sink.stored(feed);
          // A position from before the snapshot may be of another server.
          const lsn = stored?.epoch === epoch ? BigInt(stored.lsn) : 0n;
          if (least === undefined || lsn < least) least = lsn;
        }
        return least !== undefined && least > confirmed ? least : 0n;
      },
    });
  }

  async #watchTables(
    { line }: Session,
    destinations: readonly PositionedDestination[],
    signal: AbortSignal,
  ): Promise<void> {
    while (!signal.aborted) {
      try {
        await sleep(CHECK_TABLES_EVERY_MS, undefined, { signal });
        const feeds = destinations.map(({ table }) => table.feed);
        const tables = await withSession(this.#server, { replicates: false, signal }, (session) =>
          describeTables(session, feeds),
        );
        for (const [index, table] of tables.entries()) {
          const why = whyTableChanged((destinations[index] as PositionedDestination).position, table);
          if (why) throw new SnapshotNeeded(table, why);
        }
      } catch (error) {
        if (!signal.aborted && !isTransient(error)) line.cut(error as Error);
      }
    }
  }
}

async function identify(session: Session): Promise<ServerState> {
  const [row] = await session.rows<Record<'systemid' | 'timeline' | 'xlogpos', string>>('IDENTIFY_SYSTEM');
  return { identity: `${row?.systemid}/${row?.timeline}`, lsn: parseLsn(row?.xlogpos ?? '') };
}
