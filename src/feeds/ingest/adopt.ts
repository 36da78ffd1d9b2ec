import path from 'node:path';
import { plural } from '../../core/diagnostics.js';
import { filesBelow, moveInto, syncFiles } from '../../core/durable.js';
import { RAW_FOLDER, UNRECORDED_FOLDER } from '../../store/layout.js';
import { countedInRaw, markCounted } from '../../store/raw-count.js';
import { addDeliveries, type Delivery } from '../../store/state/deliveries.js';
import type { Store } from '../../store/store.js';
import { idOf, isOriginFile, type Origin, originFile, readOrigin } from './origin.js';

const DELIVERY = /\/\d{4}\/\d\d\/\d\d\/\d{8,}_[^/]*$/;

/**
 * Brings the state database level with raw: after a kill, or when state/ is new or was restored. Deliveries with a record are
 * taken in under their original ids. It throws, before it changes anything, if that would leave one out. Gives warnings.
 */
export async function adoptRawDeliveries({ dataDir, stateDb }: Store, { acceptsLoss = false } = {}): Promise<string[]> {
  const known = await stateDb.rows<Pick<Delivery, 'id' | 'raw_path'>>('select id, raw_path from ledger.deliveries');
  const knownIds = new Set(known.map(({ id }) => id));
  const lastKnown = highestId(known);
  const counted = countedInRaw(dataDir);
  const files = filesBelow(dataDir, RAW_FOLDER);
  const records = files.filter((file) => isOriginFile(file) && !knownIds.has(idOf(file)));
  const found = records.flatMap((file) => readOrigin(dataDir, file) ?? []).sort((a, b) => a.id - b.id);
  expectDistinct(found);
  const halfLanded = unfinishedBatch(found, Math.max(lastKnown, counted));
  const adopted = found.slice(0, found.length - halfLanded.length);
  const last = Math.max(lastKnown, highestId(adopted));

  const loss = lossAmong(adopted, { after: lastKnown, upTo: Math.max(last, counted) }, files);
  if (loss && !acceptsLoss) {
    throw new Error(
      `${loss}, so nothing ran. Restore ${path.join(dataDir, RAW_FOLDER)} from a backup. To go on without those rows, run: bluebill repair`,
    );
  }
  // A kill may have come before the folders were synced.
  await syncFiles(dataDir, [...new Set(adopted.map((origin) => path.posix.dirname(originFile(origin))))]);
  await stateDb.transaction(() => addDeliveries(stateDb, adopted));
  markCounted(dataDir, last);

  // Without a record a file never counted, and its source lists it again. It is moved, since raw is never deleted.
  const named = new Set([...known, ...adopted].map(({ raw_path }) => raw_path));
  const used = new Set(adopted.map(originFile));
  const unrecorded = files.filter((file) => DELIVERY.test(file) && !named.has(file));
  for (const file of [...records.filter((record) => !used.has(record)), ...unrecorded])
    moveInto(path.join(dataDir, file), path.join(dataDir, UNRECORDED_FOLDER, file));
  return [
    counted > lastKnown &&
      adopted.length > 0 &&
      `state/ is new or older than raw, so it took in ${plural(adopted.length, 'delivery', 'deliveries')} from there`,
    loss && `${loss}; the store goes on without those rows`,
    unrecorded.length > 0 &&
      `files in raw without a record of their origin moved to ${path.join(dataDir, UNRECORDED_FOLDER)}`,
  ].flatMap((warning) => warning || []);
}

function highestId(deliveries: readonly Pick<Delivery, 'id'>[]): number {
  return deliveries.reduce((highest, { id }) => Math.max(highest, id), 0);
}

function expectDistinct(sorted: readonly Origin[]): void {
  const at = sorted.findIndex(({ id }, index) => id === sorted[index + 1]?.id);
  if (at < 0) return;
  const paths = sorted.slice(at, at + 2).map(({ raw_path }) => raw_path);
  throw new Error(`${paths.join(' and ')} have one number, so raw mixes two stores. Move one store's files out of it`);
}

/** A kill can leave part of the newest micro-batch. It was not acknowledged, so its source sends all of it again. */
function unfinishedBatch(sorted: readonly Origin[], counted: number): Origin[] {
  const [first = 0, last = 0] = sorted.at(-1)?.batch ?? [];
  const present = sorted.filter(({ id }) => id >= first);
  return first > counted && present.length <= last - first ? present : [];
}

/** Ids have no gaps, so one that no record has belongs to a delivery that is lost. */
function lossAmong(
  adopted: readonly Origin[],
  { after, upTo }: { after: number; upTo: number },
  files: readonly string[],
): string | undefined {
  const ids = new Set(adopted.map(({ id }) => id).filter((id) => id > after));
  const lost = upTo - after - ids.size;
  if (lost === 0) return undefined;
  let first = after + 1;
  while (ids.has(first)) first++;
  const file = files.find((name) => DELIVERY.test(name) && idOf(name) === first);
  const which = `${lost > 1 ? 'the first is' : 'it is'} ${file ? `${file}, whose record in _origin/ is missing or damaged` : `number ${first}`}`;
  return `raw lacks ${plural(lost, 'delivery', 'deliveries')} (${which})`;
}
