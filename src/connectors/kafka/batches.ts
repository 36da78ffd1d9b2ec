import { crc32c } from '@node-rs/crc32';
import { unpack } from './compression.js';
import { Decoder } from './decoder.js';
import type { Fetched } from './requests.js';

// @platformatic/kafka can read batches too, but it checks no checksum and puts no limit on what it unpacks.

const SIZE_END = 12;
const CHECKED_FROM = 21;
const HEADER_BYTES = 61;
const CODEC = 0b111;
const HAS_BROKER_TIME = 1 << 3;
const IS_TRANSACTIONAL = 1 << 4;
const IS_CONTROL = 1 << 5;
const ABORT = 0;

/** A record batch, still packed. */
export interface Batch {
  readonly bytes: Buffer;
  readonly firstOffset: number;
  /** The offset after it. Compaction may have left it fewer messages than that suggests, or none. */
  readonly nextOffset: number;
  readonly lastTime: number;
  /** False for the marker that ends a transaction, and for the messages of one that was aborted. */
  readonly isCommitted: boolean;
}

export interface Message {
  readonly offset: number;
  readonly time: number;
  /** Undefined for a tombstone. */
  readonly value?: Buffer;
}

/** The whole batches of an answer, which may end in part of one. */
export function batchesOf({ batches: bytes, aborted }: Pick<Fetched, 'batches' | 'aborted'>): Batch[] {
  const ahead = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  const batches: Batch[] = [];
  for (const all = new Decoder(bytes); all.left >= SIZE_END; ) {
    const size = SIZE_END + bytes.readUInt32BE(all.at + 8);
    if (size > all.left) break;
    const header = new Decoder(all.take(size));
    const [firstOffset, , , magic] = [header.long(), header.int(4), header.int(4), header.int(1)];
    if (magic !== 2) throw new Error(`offset ${firstOffset} is in the message format of Kafka 0.10 or before`);
    if (header.int(4) >>> 0 !== crc32c(header.buffer.subarray(CHECKED_FROM)))
      throw new Error(`the batch at offset ${firstOffset} fails its checksum`);
    const [attributes, lastDelta, , lastTime, producer] = [
      header.int(2),
      header.int(4),
      header.long(),
      header.long(),
      header.long(),
    ];
    const nextOffset = firstOffset + lastDelta + 1;
    for (let next = ahead.at(-1); next && next.firstOffset < nextOffset; next = ahead.at(-1)) {
      aborting.add(next.producer);
      ahead.pop();
    }
    const isControl = (attributes & IS_CONTROL) !== 0;
    const isCommitted = !isControl && !((attributes & IS_TRANSACTIONAL) !== 0 && aborting.has(producer));
    if (isControl && isAbortMarker(header.buffer)) aborting.delete(producer);
    batches.push({ bytes: header.buffer, firstOffset, nextOffset, lastTime, isCommitted });
  }
  return batches;
}

function isAbortMarker(batch: Buffer): boolean {
  const record = new Decoder(batch.subarray(HEADER_BYTES));
  if (record.left === 0) return false;
  // Its length, attributes, time, offset and the length of its key, then the key: a version and a type.
  for (let field = 0; field < 5; field++) record.unsigned();
  record.skip(2);
  return record.int(2) === ABORT;
}

/** The messages at or after an offset. A broker sends the whole batch that holds it. */
export function messagesOf({ bytes, firstOffset, lastTime, isCommitted }: Batch, from: number): Message[] {
  const count = bytes.readInt32BE(HEADER_BYTES - 4);
  if (!isCommitted || count === 0) return [];
  const attributes = bytes.readInt16BE(CHECKED_FROM);
  const firstTime = Number(bytes.readBigInt64BE(CHECKED_FROM + 6));
  const records = new Decoder(unpack(attributes & CODEC, bytes.subarray(HEADER_BYTES)));
  const messages: Message[] = [];
  for (let left = count; left > 0; left--) {
    const end = records.zigzag() + records.at;
    records.skip(1);
    const createdAt = firstTime + records.zigzag();
    const offset = firstOffset + records.zigzag();
    records.skip(Math.max(0, records.zigzag()));
    const length = records.zigzag();
    const value = length > 0 ? records.take(length) : undefined;
    records.skip(end - records.at);
    if (offset >= from) messages.push({ offset, time: attributes & HAS_BROKER_TIME ? lastTime : createdAt, value });
  }
  return messages;
}
