import { gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { decompressFrameSync } from 'lz4-napi';
import snappy from 'snappyjs';
import { Decoder } from './decoder.js';

const LARGEST_BATCH = 256 * 2 ** 20;
const JAVA_SNAPPY = Buffer.from('\x82SNAPPY\0', 'latin1');
const JAVA_SNAPPY_HEADER_BYTES = 16;

function gather(produce: (add: (part: Uint8Array) => void) => void): Buffer {
  const parts: Uint8Array[] = [];
  let size = 0;
  produce((part) => {
    size += part.length;
    if (size > LARGEST_BATCH) throw new Error(`it unpacks to over ${LARGEST_BATCH / 2 ** 20} MB, the limit`);
    parts.push(part);
  });
  return Buffer.concat(parts);
}

/** Java's producers put a header and lengths around their blocks. Others send one bare block. */
function unsnappy(packed: Buffer): Buffer {
  if (!packed.subarray(0, JAVA_SNAPPY.length).equals(JAVA_SNAPPY)) return snappy.uncompress(packed, LARGEST_BATCH);
  const blocks = new Decoder(packed.subarray(JAVA_SNAPPY_HEADER_BYTES));
  return gather((add) => {
    while (blocks.left > 0) add(snappy.uncompress(blocks.take(blocks.int(4)), LARGEST_BATCH));
  });
}

/** By the codec's number in a batch's attributes. */
const CODECS: readonly ((packed: Buffer) => Buffer)[] = [
  (packed) => packed,
  (packed) => gunzipSync(packed, { maxOutputLength: LARGEST_BATCH }),
  unsnappy,
  decompressFrameSync,
  (packed) => gather((add) => new Decompress((part) => add(Buffer.from(part))).push(packed, true)),
];

export function unpack(codec: number, packed: Buffer): Buffer {
  const decode = CODECS[codec];
  if (!decode) throw new Error(`it has the unknown compression ${codec}`);
  return decode(packed);
}
