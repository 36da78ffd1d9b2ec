import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { Content } from './in-place.js';

// Enough for a line break in UTF-32.
const AROUND = 4;

/** Whether `earlier` was this file's beginning, and ended in the middle of a line. */
export async function wasCutFrom(file: string, earlier: Content, signal?: AbortSignal): Promise<boolean> {
  if (earlier.bytes === 0 || fs.statSync(file).size <= earlier.bytes) return false;
  const start = Math.max(0, earlier.bytes - AROUND);
  const seam = Buffer.concat(await fs.createReadStream(file, { start, end: earlier.bytes + AROUND - 1 }).toArray());
  const [before = '', after = ''] = [seam.subarray(0, earlier.bytes - start), seam.subarray(earlier.bytes - start)].map(
    (bytes) => bytes.toString('latin1').replaceAll('\0', ''),
  );
  if (/[\r\n]$/.test(before) || /^[\r\n]/.test(after)) return false;
  const hash = createHash('sha256');
  for await (const chunk of fs.createReadStream(file, { end: earlier.bytes - 1, signal })) hash.update(chunk);
  return hash.digest('hex') === earlier.sha256;
}
