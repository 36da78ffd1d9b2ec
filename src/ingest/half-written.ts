import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Engine } from '../warehouse/engine.js';
import { literals } from '../warehouse/sql.js';
import type { Delivery } from '../warehouse/state/deliveries.js';
import { originalName } from './copy-name.js';
import { type Content, NOTE_SUFFIX } from './in-place.js';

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

/** Sets `completes` on those of these new deliveries that bring the whole of a file under the name of its copy. */
export async function withCompletingCopies(
  { ledger, dataDir }: Engine,
  deliveries: readonly Delivery[],
): Promise<Delivery[]> {
  const copies = deliveries.filter(
    ({ file, completes, raw_path }) => !completes && originalName(file) !== file && !raw_path.endsWith(NOTE_SUFFIX),
  );
  if (copies.length === 0) return [...deliveries];
  const stored = await ledger.rows<Delivery>(`
    from ledger.deliveries
    where file in (${literals(copies.map(({ file }) => originalName(file)))})
      and id not in (select completes from ledger.deliveries where completes is not null)
    order by id`);
  const lastOfName = new Map([...stored, ...deliveries].map((one) => [`${one.feed}/${one.file}`, one]));
  const completing = new Map<number, Delivery>();
  for (const copy of copies) {
    const original = lastOfName.get(`${copy.feed}/${originalName(copy.file)}`);
    if (original && (await wasCutFrom(path.join(dataDir, copy.raw_path), original)))
      completing.set(copy.id, { ...copy, completes: original.id });
  }
  return deliveries.map((delivery) => completing.get(delivery.id) ?? delivery);
}
