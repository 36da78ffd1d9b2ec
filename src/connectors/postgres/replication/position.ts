import type { Resumption } from '../../../feeds/streams/reader.js';
import type { Slot } from './slot.js';
import type { Table } from './tables.js';

/** A feed has every transaction that committed before `lsn`, and none after. */
export interface Position {
  /** In decimal. */
  readonly lsn: string;
  /** Rises with each new snapshot, so that silver's order holds even where positions go backwards. */
  readonly epoch: number;
  /** The server's system identifier and timeline. Positions mean nothing on another. */
  readonly server: string;
  readonly table: string;
  /** The number of the table's last column. */
  readonly width: number;
  readonly label?: string;
}

export interface ServerState {
  readonly identity: string;
  /** The end of its log. */
  readonly lsn: bigint;
}

export function positionAt(lsn: bigint, epoch: number, server: ServerState, table: Table): Position {
  const width = table.columns.at(-1)?.number ?? 0;
  const label = table.feed.source.stream.snapshot;
  return { lsn: String(lsn), epoch, server: server.identity, table: table.identity, width, label };
}

/** Why the slot cannot bring a feed up to date from where it stands. Undefined when it can. */
export function whyNotResume(
  { position }: Resumption<Position>,
  table: Table,
  server: ServerState,
  slot: Slot | undefined,
): string | undefined {
  if (!position) return 'the feed came from another kind of source';
  if (position.server !== server.identity || BigInt(position.lsn) > server.lsn)
    return 'this is another server, or it has failed over or been restored';
  if (!slot) return 'the replication slot was lost';
  if (slot.confirmed > BigInt(position.lsn)) return 'the replication slot has moved past changes that were not stored';
  const label = table.feed.source.stream.snapshot;
  return label !== undefined && label !== position.label
    ? 'stream.snapshot asks for it'
    : whyTableChanged(position, table);
}

export function whyTableChanged(position: Position, table: Table): string | undefined {
  if (position.table !== table.identity) return 'the table was replaced, or was out of the publication';
  const added = table.columns.find(({ number, isFilled }) => isFilled && number > position.width);
  return added && `the new column ${added.name} gave its rows a value that the log does not show`;
}
