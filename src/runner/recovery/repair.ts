import fs from 'node:fs';
import path from 'node:path';
import { plural } from '../../core/diagnostics.js';
import { syncFiles } from '../../core/durable.js';
import { literal } from '../../core/sql.js';
import { lossMark, writeOrigins } from '../../feeds/ingest/origin.js';
import type { Delivery } from '../../store/state/deliveries.js';
import { outdateNodes } from '../../store/state/nodes.js';
import type { Store } from '../../store/store.js';
import { damagedDeliveries, damagedOrigins, damagedParquet, type Inventory, inventoryOf } from './damage.js';

/** Has the state database stop trusting what is damaged, so that the build which follows makes it anew. Gives warnings. */
export async function giveUpDamaged(store: Store, signal?: AbortSignal): Promise<string[]> {
  const { dataDir, stateDb } = store;
  const inventory = await inventoryOf(stateDb);
  const origins = damagedOrigins(dataDir, inventory).map(({ delivery }) => delivery);
  await writeOrigins(store, origins);

  const lost = await giveUpLost(store, inventory);

  const uses = (await damagedParquet(dataDir, inventory, signal)).flatMap((file) => file.uses);
  const namesOf = (some: typeof uses): string[] => [...new Set(some.map(({ name }) => name))];
  await stateDb.transaction(async () => {
    await outdateNodes(stateDb, namesOf(uses.filter((use) => !use.is_published)));
    await store.publisher.withdraw(stateDb, namesOf(uses.filter((use) => use.is_published)));
  });
  return [
    ...lost.map(({ file }) => `${file} was lost from raw before it loaded, and is given up`),
    ...(origins.length > 0
      ? [`wrote ${plural(origins.length, 'record')} of origin again, from the state database`]
      : []),
    ...namesOf(uses).map((name) => `${name} had missing or damaged files, and is made anew`),
  ];
}

/** Only a delivery that bronze has no rows of. Any other can still be restored, and its rows stand meanwhile. */
async function giveUpLost({ dataDir, stateDb }: Store, inventory: Inventory): Promise<Delivery[]> {
  const read = await stateDb.rows<{ id: number }>('select delivery_id as id from ledger.reads where refusal is null');
  const ids = new Set(read.map(({ id }) => id));
  const deliveries = inventory.deliveries.filter(({ id }) => !ids.has(id));
  const damaged = new Set((await damagedDeliveries(dataDir, { ...inventory, deliveries })).map((file) => file.path));
  const lost = deliveries.filter(({ raw_path }) => damaged.has(raw_path));
  for (const delivery of lost) {
    fs.writeFileSync(path.join(dataDir, lossMark(delivery)), '');
    await stateDb.run(
      `delete from ledger.sightings where feed = ${literal(delivery.feed)} and file = ${literal(delivery.file)}`,
    );
  }
  await syncFiles(dataDir, lost.map(lossMark));
  return lost;
}
