import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { literals } from '../../core/sql.js';
import { readBytes } from '../../formats/bytes.js';
import type { Delivery } from '../../store/state/deliveries.js';
import type { Store } from '../../store/store.js';
import { originalName } from './copy-name.js';
import { isInPlace } from './in-place.js';

// Enough for a line break in UTF-32.
const AROUND = 4;
const ZEROS = Buffer.alloc(64 * 1024);

/** Sets `completes` on those of these new deliveries that bring the whole of a file, under its name or that of a copy. */
export async function withCompletions(
  { stateDb, dataDir }: Store,
  deliveries: readonly Delivery[],
): Promise<Delivery[]> {
  const files = deliveries.filter((delivery) => delivery.ranked_by === 'time' && !isInPlace(delivery));
  if (files.length === 0) return [...deliveries];
  const namesOf = ({ file }: Delivery): string[] => [...new Set([file, originalName(file)])];
  const stored = await stateDb.rows<Delivery>(`
    from ledger.deliveries
    where file in (${literals(files.flatMap(namesOf))})
    qualify id = max(id) over (partition by feed, file)
      and id not in (select completes from ledger.deliveries where completes is not null)`);
  const byName = (some: readonly Delivery[]): Map<string, Delivery> =>
    new Map(some.map((one) => [`${one.feed}/${one.file}`, one]));
  const [before, now] = [byName(stored), byName(files)];
  const completing = new Map<number, Delivery>();
  for (const whole of files) {
    for (const name of namesOf(whole)) {
      const key = `${whole.feed}/${name}`;
      const half = (name === whole.file ? undefined : now.get(key)) ?? before.get(key);
      if (half && !completing.has(whole.id) && (await wasCutFrom(whole, half, dataDir)))
        completing.set(whole.id, { ...whole, completes: half.id });
    }
  }
  return deliveries.map((delivery) => completing.get(delivery.id) ?? delivery);
}

/** Whether `half` was the beginning of `whole`, and ended in the middle of a line. */
async function wasCutFrom(whole: Delivery, half: Delivery, dataDir: string): Promise<boolean> {
  const file = path.join(dataDir, whole.raw_path);
  const written = whole.bytes === half.bytes ? bytesWritten(path.join(dataDir, half.raw_path)) : half.bytes;
  if (written === 0 || written >= whole.bytes) return false;
  const start = Math.max(0, written - AROUND);
  const seam = readBytes(file, start, Math.min(written + AROUND, whole.bytes) - start);
  const [before = '', after = ''] = [seam.subarray(0, written - start), seam.subarray(written - start)].map((bytes) =>
    bytes.toString('latin1').replaceAll('\0', ''),
  );
  if (/[\r\n]$/.test(before) || /^[\r\n]/.test(after)) return false;
  const hash = createHash('sha256');
  for await (const chunk of fs.createReadStream(file, { end: written - 1 })) hash.update(chunk);
  for (let left = half.bytes - written; left > 0; left -= ZEROS.length) hash.update(ZEROS.subarray(0, left));
  return hash.digest('hex') === half.sha256;
}

/** Some copiers give a file its full size first, so what they have yet to write reads as zeros. */
function bytesWritten(file: string): number {
  for (let end = fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0; end > 0; end -= ZEROS.length) {
    const start = Math.max(0, end - ZEROS.length);
    const last = readBytes(file, start, end - start).findLastIndex((byte) => byte !== 0);
    if (last >= 0) return start + last + 1;
  }
  return 0;
}
