import type { Feed } from '../../project/feeds.js';
import type { Spool } from './spool.js';

/** How far a reader is behind its source. */
export interface Lag {
  /** When the source committed the last event that was read. */
  readonly since: number;
  /** Absent when the source cannot count what is unread. */
  readonly events?: number;
}

/** The state that a reader reports. */
export interface Condition {
  isSnapshotting?: boolean;
  /** Absent when it has read all there is. */
  lag?: Lag;
  /** Worth knowing, but no fault. */
  note?: string;
  /** The source can be read, but what writes to it, such as a Kafka Connect connector, has stopped. */
  upstreamFault?: string;
}

/** Where a reader puts events during one connection. Positions are JSON, and mean something only to the reader. */
export interface EventSink<Position> {
  /** Ends the reading. */
  readonly signal: AbortSignal;
  readonly condition: Condition;
  spool(feed: Feed): Spool;
  /** Where reading resumes. Undefined for a feed that no stream has read. */
  start(feed: Feed): Resumption<Position> | undefined;
  /** The position that is safe on disk, and so may be acknowledged. */
  stored(feed: Feed): Position | undefined;
  /** All that is in the spools is whole, and ends at these positions. Only what is marked is ever landed. */
  mark(positionOf: (feed: Feed) => Position): void;
  /** All that the source held at the start is marked. */
  caughtUp(): void;
  /** Reading must pause, and wait for `room`. */
  readonly isFull: boolean;
  room(): Promise<void>;
  /** Reported once, by the run that next takes events. */
  warn(feed: Feed, message: string): void;
}

/** A feed may have been moved here from another kind of stream, whose position is then `foreign`. */
export type Resumption<Position> =
  | { readonly position: Position; readonly foreign?: undefined }
  | { readonly position?: undefined; readonly foreign: { readonly epoch?: number } };

/** Reads feeds that land together. */
export interface Reader<Position = unknown> {
  /** Connects, and reads until the sink's signal fires. Returning before that asks to be called again at once. */
  read(sink: EventSink<Position>): Promise<void>;
}
