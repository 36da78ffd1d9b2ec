import fs from 'node:fs';
import path from 'node:path';
import { plural } from '../../core/diagnostics.js';
import { syncFiles } from '../../core/durable.js';
import { literal } from '../../core/sql.js';
import { lossMark, writeOrigins } from '../../feeds/ingest/origin.js';
import { outdateNodes } from '../../store/state/nodes.js';
import type { Store } from '../../store/store.js';
import {
  type DamagedDelivery,
  damagedApprovals,
  damagedDeliveries,
  damagedOrigins,
  damagedParquet,
  inventoryOf,
} from './damage.js';

const FILES_NAMED = 10;

/** Discards damaged files, so that the build which follows rebuilds their tables. Gives warnings. */
export async function discardDamaged(store: Store, signal?: AbortSignal): Promise<string[]> {
  const { dataDir, stateDb } = store;
  const inventory = await inventoryOf(stateDb);
  const origins = damagedOrigins(dataDir, inventory).map(({ delivery }) => delivery);
  await writeOrigins(store, origins);

  const ofRaw = await discardLost(store, await damagedDeliveries(dataDir, inventory, signal));

  const uses = (await damagedParquet(dataDir, inventory, signal)).flatMap((file) => file.uses);
  const namesOf = (some: typeof uses): string[] => [...new Set(some.map(({ name }) => name))];
  await stateDb.transaction(async () => {
    await outdateNodes(stateDb, namesOf(uses.filter((use) => !use.is_published)));
    await store.publisher.withdraw(stateDb, namesOf(uses.filter((use) => use.is_published)));
  });
  return [
    ...ofRaw,
    ...(await damagedApprovals(dataDir)).map(
      ({ path, flaw }) => `${path} ${flaw}; restore it from a backup, or undo that decision`,
    ),
    ...(origins.length > 0
      ? [`wrote ${plural(origins.length, 'record')} of origin again, from the state database`]
      : []),
    ...namesOf(uses).map((name) => `${name} had missing or damaged files, and is made anew`),
  ];
}

/** Discards only deliveries that bronze has no rows of. The others can still be restored. Gives warnings. */
async function discardLost({ dataDir, stateDb }: Store, damaged: readonly DamagedDelivery[]): Promise<string[]> {
  const read = await stateDb.rows<{ id: number }>('select delivery_id as id from ledger.reads where refusal is null');
  const inBronze = new Set(read.map(({ id }) => id));
  const kept = damaged.filter(({ delivery }) => inBronze.has(delivery.id));
  const lost = damaged.map(({ delivery }) => delivery).filter(({ id }) => !inBronze.has(id));
  for (const delivery of lost) {
    fs.writeFileSync(path.join(dataDir, lossMark(delivery)), '');
    await stateDb.run(
      `delete from ledger.sightings where feed = ${literal(delivery.feed)} and file = ${literal(delivery.file)}`,
    );
  }
  await syncFiles(dataDir, lost.map(lossMark));
  return [
    // It may have loaded once: a new state database does not know.
    ...lost.map(
      ({ file }) =>
        `${file} was lost from raw, so the store goes on without its rows. It is fetched again if the source still has it`,
    ),
    ...kept
      .slice(0, FILES_NAMED)
      .map(
        ({ path, flaw, delivery }) =>
          `${path} ${flaw}. Its rows stay, but bronze.${delivery.feed} cannot be rebuilt until you restore it from a backup, or from its source`,
      ),
    ...(kept.length > FILES_NAMED
      ? [`${plural(kept.length - FILES_NAMED, 'more file')} in raw must be restored too`]
      : []),
  ];
}
