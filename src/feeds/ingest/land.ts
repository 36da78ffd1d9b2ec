import path from 'node:path';
import { moveInto, syncFiles } from '../../core/durable.js';
import type { Engine } from '../../store/engine.js';
import { dayFolder, rawFolder } from '../../store/layout.js';
import { markCounted, paddedId } from '../../store/raw-count.js';
import { addDeliveries, type Delivery, saveSightings } from '../../store/state/deliveries.js';
import { compareKeys, sortKey } from './delivery-order.js';
import { fileDate } from './file-date.js';
import { withCompletions } from './half-written.js';
import { NOTE_SUFFIX } from './in-place.js';
import type { Arrival, Haul } from './inbox.js';
import { writeOrigins } from './origin.js';

/**
 * Numbers what all inboxes received as one sequence, moves it into raw, and commits it to the ledger. A micro-batch
 * gives `record`, which writes in the same transaction. Its deliveries count all together or not at all.
 */
export async function land(
  engine: Engine,
  inboxes: readonly Pick<Haul, 'arrivals' | 'sightings'>[],
  record?: (deliveries: readonly Delivery[]) => Promise<void>,
): Promise<Delivery[]> {
  const { dataDir, ledger } = engine;
  const arrivals = inOrder(inboxes.flatMap((inbox) => inbox.arrivals));
  const sightings = inboxes.flatMap((inbox) => inbox.sightings);
  if (arrivals.length + sightings.length === 0 && !record) return [];

  const lastId = await ledger.count('select max(id) from ledger.deliveries');
  const now = new Date();
  const moved = arrivals.map((arrival, index) => {
    const delivery = toDelivery(arrival, lastId + index + 1, now);
    moveInto(arrival.stagedPath, path.join(dataDir, delivery.raw_path));
    return delivery;
  });
  const deliveries = await withCompletions(engine, moved);
  // Bytes first, then their records, then the ledger: each stands only on what is already safe.
  await syncFiles(
    dataDir,
    deliveries.map(({ raw_path }) => raw_path),
  );
  const batch = record && ([lastId + 1, lastId + deliveries.length] as const);
  await writeOrigins(
    engine,
    deliveries.map((delivery) => ({ ...delivery, batch })),
  );
  await ledger.transaction(async () => {
    await addDeliveries(ledger, deliveries);
    await saveSightings(ledger, sightings);
    await record?.(deliveries);
  });
  if (deliveries.length > 0) markCounted(dataDir, lastId + deliveries.length);
  return deliveries;
}

/** In the order of their ranks, so that ids and ranks differ only where a file is late. */
function inOrder(arrivals: readonly Arrival[]): Arrival[] {
  const keyed = arrivals.map((arrival) => {
    const { feed, offer } = arrival;
    return { arrival, key: sortKey(offer.name, offer.modifiedAt.getTime(), feed.source.document) };
  });
  keyed.sort((a, b) => compareKeys(a.key, b.key) || (a.arrival.feed.name < b.arrival.feed.name ? -1 : 1));
  return keyed.map(({ arrival }) => arrival);
}

function toDelivery(arrival: Arrival, id: number, now: Date): Delivery {
  const { feed, offer, bytes, sha256, cursor = null } = arrival;
  const { file_date } = feed.source.document;
  const timestamp = (time: Date): string => time.toISOString().slice(0, -1).replace('T', ' ');
  return {
    id,
    feed: feed.name,
    file: offer.name,
    raw_path: `${rawFolder(feed)}/${dayFolder(now.toISOString())}/${paddedId(id)}_${safeName(offer.name)}${arrival.isNote ? NOTE_SUFFIX : ''}`,
    bytes,
    sha256,
    file_date: (file_date && fileDate(offer.name, file_date)) ?? null,
    modified_at: timestamp(offer.modifiedAt),
    landed_at: timestamp(now),
    cursor,
    ranked_by: offer.ranksByArrival ? 'arrival' : 'time',
  };
}

// At four bytes a character this stays under every file system's 255 bytes.
const LONGEST_NAME = 56;

/** A name from outside can neither leave its folder nor act as a glob. The record keeps the real one. */
function safeName(name: string): string {
  return [...name.replace(/[^\p{L}\p{N}._-]+/gu, '_')].slice(-LONGEST_NAME).join('');
}
