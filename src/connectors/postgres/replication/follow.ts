import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { TransientError } from '../../../core/retry.js';
import { onAbort, silenceError } from '../../../core/silence.js';
import type { EventSink } from '../../../feeds/streams/reader.js';
import type { ChangeWriter } from './changes.js';
import { parseMessage, timeAt } from './pgoutput.js';
import { formatLsn, named, type Session } from './session.js';
import { slotName } from './slot.js';

const STATUS_EVERY_MS = 250;
const SHUTDOWN_MS = 2000;
// A commit that reaches us later than this had been waiting behind others.
const BEHIND_AFTER_MS = 1000;
const QUIET_AFTER_MS = 100;
const DATA = 'w'.charCodeAt(0);
const DATA_HEADER_BYTES = 25;

export interface Following {
  readonly start: bigint;
  readonly writer: ChangeWriter;
  readonly sink: Pick<EventSink<unknown>, 'signal' | 'condition' | 'isFull' | 'room'>;
  /** Every transaction that committed before this position has been written, and no other. */
  reached(lsn: bigint): void;
  /** The position up to which the server may forget. */
  stored(): bigint;
}

/** Reads the slot until the sink's signal fires, and then acknowledges what is stored and disconnects. */
export async function follow(session: Session, following: Following): Promise<void> {
  const { client, line, connection } = session;
  const { start, writer, sink } = following;
  const wire = client.connection as typeof client.connection & { sendCopyFromChunk(chunk: Buffer): void };
  const peer = `${connection.host}:${connection.port}`;
  let received = start;
  let acknowledged = 0n;
  let heardAt = performance.now();
  let sentAt = 0;
  let isOver = false;

  function sendStatus(flushed: bigint, wantsReply: boolean): void {
    const status = Buffer.alloc(34);
    status.write('r');
    status.writeBigUInt64BE(received, 1);
    status.writeBigUInt64BE(flushed, 9);
    status[33] = Number(wantsReply);
    wire.sendCopyFromChunk(status);
  }

  // The regular report says that nothing is flushed. Otherwise a server that shuts down would wait for us to store
  // all that it has sent, and one with synchronous_standby_names = '*' would hold its commits for us.
  function report(wantsReply: boolean): void {
    const stored = following.stored();
    if (stored > acknowledged) sendStatus(stored, false);
    acknowledged = stored;
    sendStatus(0n, wantsReply);
  }

  function advance(lsn: bigint): void {
    if (lsn > received) received = lsn;
    following.reached(received);
  }

  function take(chunk: Buffer): void {
    if (chunk[0] !== DATA) {
      // Between transactions, a keepalive says that the log up to here held nothing for us.
      if (!writer.commit) advance(chunk.readBigUInt64BE(1));
      if (!writer.commit && timeAt(chunk, 9) - sentAt > QUIET_AFTER_MS) sink.condition.lag = undefined;
      if (chunk[17] === 1) report(false);
      return;
    }
    const message = parseMessage(chunk, DATA_HEADER_BYTES);
    const committedAt = writer.commit?.time ?? 0;
    writer.take(message);
    if (message.kind !== 'commit') return;
    advance(message.end);
    sentAt = timeAt(chunk, 17);
    sink.condition.lag = sink.isFull || sentAt - committedAt > BEHIND_AFTER_MS ? { since: committedAt } : undefined;
    if (!sink.isFull || wire.stream.isPaused()) return;
    wire.stream.pause();
    void sink.room().then(() => wire.stream.resume());
  }

  wire.on('copyData', ({ chunk }: { chunk: Buffer }) => {
    heardAt = performance.now();
    try {
      if (!isOver && !line.signal.aborted) take(chunk);
    } catch (error) {
      line.cut(error as Error);
    }
  });
  const publication = `'${named(connection.publication).replaceAll("'", "''")}'`;
  const started = once(wire, 'replicationStart');
  client
    .query(
      `START_REPLICATION SLOT ${named(slotName(connection))} LOGICAL ${formatLsn(start)} (proto_version '1', publication_names ${publication})`,
    )
    .then(() => line.cut(new TransientError(`${peer}: the server ended the stream`)), line.cut);
  await line.wait(started);

  // Our own reports would keep the socket's time-out from ever firing.
  const timer = setInterval(() => {
    if (wire.stream.isPaused()) heardAt = performance.now();
    if (performance.now() - heardAt > connection.timeout) line.cut(silenceError(peer, connection.timeout));
    else report(!wire.stream.isPaused());
  }, STATUS_EVERY_MS);
  let stopListening = (): void => undefined;
  try {
    report(true);
    await line.wait(
      new Promise((resolve) => {
        stopListening = onAbort(sink.signal, resolve);
      }),
    );
  } finally {
    isOver = true;
    clearInterval(timer);
    stopListening();
  }
  // The server closes the connection once it has saved the position and released the slot.
  report(false);
  const closed = once(line.signal, 'abort');
  wire.stream.resume();
  (wire as unknown as { end(): void }).end();
  await Promise.race([closed, sleep(SHUTDOWN_MS, undefined, { ref: false })]);
}
