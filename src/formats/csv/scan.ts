import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MIB } from '../limits.js';
import type { Dialect } from './fields.js';

const SEAM_BYTES = 2;

/** One quick pass over the first `size` bytes of a file. Undefined if it has quotes that DuckDB would take for text. */
export async function countLineFeeds(
  path: string,
  size: number,
  dialect: Dialect,
  signal?: AbortSignal,
): Promise<number | undefined> {
  const words = new Int32Array(2 * Math.ceil(Math.min(size, MIB) / 8));
  const bytes = Buffer.from(words.buffer);
  const file = openSync(path, 'r');
  try {
    let lineFeeds = 0;
    let before = Buffer.from('\n');
    for (let at = 0; at < size; ) {
      await nextTurn();
      signal?.throwIfAborted();
      const bytesRead = readSync(file, bytes, 0, Math.min(bytes.length, size - at), at);
      if (bytesRead === 0) break;
      const seam = Buffer.concat([before, bytes.subarray(0, Math.min(SEAM_BYTES, bytesRead))]);
      if (hasDressedQuote(seam, dialect) || hasDressedQuote(bytes.subarray(0, bytesRead), dialect)) return undefined;
      before = Buffer.from(bytes.subarray(Math.max(0, bytesRead - SEAM_BYTES), bytesRead));
      bytes.fill(0, bytesRead);
      lineFeeds += lineFeedsIn(words);
      at += bytesRead;
    }
    return lineFeeds;
  } finally {
    closeSync(file);
  }
}

/** A field that starts with `="`, or with a tab before its quote. */
function hasDressedQuote(bytes: Buffer, { delimiter, unwraps }: Dialect): boolean {
  const starts = Buffer.from(`${delimiter}\n" `);
  return [...(unwraps ? ['="'] : []), ...(delimiter === '\t' ? [] : ['\t"'])].some((mark) => {
    for (let at = bytes.indexOf(mark, 1); at > 0; at = bytes.indexOf(mark, at + 1))
      if (starts.includes(bytes[at - 1] as number)) return true;
    return false;
  });
}

/** Looks at eight bytes a step, which is several times faster than searching for each line end. */
function lineFeedsIn(words: Int32Array): number {
  let count = 0;
  for (let index = 0; index < words.length; index += 2) {
    const marks = (lineFeedMarks(words[index] as number) + lineFeedMarks(words[index + 1] as number)) | 0;
    count = (count + (Math.imul(marks, 0x01010101) >>> 24)) | 0;
  }
  return count;
}

/** 1 in each byte that is a line feed, and 0 in the others. */
function lineFeedMarks(word: number): number {
  const zeroed = word ^ 0x0a0a0a0a;
  return (~(((zeroed & 0x7f7f7f7f) + 0x7f7f7f7f) | zeroed) >>> 7) & 0x01010101;
}
