import { ConfigError, messageOf, plural } from '../../core/diagnostics.js';
import { filesBelow } from '../../core/durable.js';
import type { Session } from '../../core/session.js';
import { relation } from '../../core/sql.js';
import { isOriginFile } from '../../feeds/ingest/origin.js';
import type { Target } from '../../project/profiles.js';
import { isStoreInUse } from '../../runner/incident.js';
import {
  type DamagedFile,
  damagedApprovals,
  damagedDecisions,
  damagedDeliveries,
  damagedOrigins,
  damagedParquet,
  type Inventory,
  inventoryOf,
} from '../../runner/recovery/damage.js';
import { isStoreFault } from '../../store/faults.js';
import { CATALOGUE_FILE, RAW_FOLDER } from '../../store/layout.js';
import { isCatalogueCurrent, readStateDb } from '../../store/open.js';
import { loadNodeRecords } from '../../store/state/nodes.js';
import type { Check } from './connections.js';

const FILES_SHOWN = 10;
const REPAIR = 'run: bluebill repair';

/** Compares every file with what the state database says of it, and changes nothing. The state database is held only while it is read. */
export async function verifyStore(target: Target): Promise<Check[]> {
  const { dataDir } = target;
  let found: { inventory: Inventory; catalogue: Check } | undefined;
  try {
    found = await readStateDb(target, async (stateDb) => {
      await readThrough(stateDb);
      return { inventory: await inventoryOf(stateDb), catalogue: await checkCatalogue(target, stateDb) };
    });
  } catch (error) {
    return [unreadable(error)];
  }
  const records = filesBelow(dataDir, RAW_FOLDER).filter(isOriginFile).length;
  if (!found) {
    const message = `there is none; bluebill run all rebuilds it from ${deliveries(records)} in raw`;
    return records > 0 ? [{ name: 'ledger', status: 'warn', message }] : [];
  }

  const { inventory, catalogue } = found;
  const unknown = records - inventory.deliveries.length;
  const parquet = (await damagedParquet(dataDir, inventory)).map((file) => ({
    ...file,
    flaw: `${file.flaw} (${file.uses[0]?.name})`,
  }));
  const files = new Set(inventory.parquet.map(({ path }) => path)).size;
  return [
    unknown > 0
      ? {
          name: 'ledger',
          status: 'warn',
          message: `it lacks ${deliveries(unknown)} in raw; to take them in, ${REPAIR}`,
        }
      : { name: 'ledger', status: 'ok', message: 'it can be read' },
    checkFiles('raw', `${deliveries(inventory.deliveries.length)}, as delivered`, [
      [await damagedDeliveries(dataDir, inventory), 'Put each back from a backup, or from its source.'],
      [damagedOrigins(dataDir, inventory), `To write them again from the state database, ${REPAIR}`],
      [damagedDecisions(dataDir, inventory), `To write them again from the state database, ${REPAIR}`],
      [await damagedApprovals(dataDir), `Put each back from a backup, or run: bluebill undo DECISION_ID --reason "…"`],
    ]),
    checkFiles('parquet', `${plural(files, 'file')}, as written`, [[parquet, `To make them anew, ${REPAIR}`]]),
    catalogue,
  ];
}

function deliveries(count: number): string {
  return plural(count, 'delivery', 'deliveries');
}

/** DuckDB checks each block as it reads it. These are the tables that no rebuild could give back. */
async function readThrough(stateDb: Session): Promise<void> {
  const own = await stateDb.rows<{ name: string }>(
    "select 'ledger.' || table_name as name from information_schema.tables where table_schema = 'ledger' and table_type = 'BASE TABLE'",
  );
  const gathered = [...(await loadNodeRecords(stateDb)).values()].filter(
    ({ storage, accumulates }) => storage === 'table' && accumulates,
  );
  for (const { name } of [...own, ...gathered])
    await stateDb.run(`select max(hash(*columns(*))) from ${relation(name)}`);
}

function unreadable(error: unknown): Check {
  const message = messageOf(error);
  if (isStoreInUse(error)) return { name: 'ledger', status: 'warn', message: `the store is not checked: ${message}` };
  if (error instanceof ConfigError) return { name: 'ledger', status: 'invalid', message };
  const remedy = /Permission denied|EACCES/.test(message)
    ? 'Give this user the data folder.'
    : 'Restore state/ from a backup, or move it away: bluebill run all then rebuilds it from raw.';
  return { name: 'ledger', status: 'fail', message: `${message}\n${remedy}` };
}

async function checkCatalogue(target: Target, stateDb: Session): Promise<Check> {
  const name = 'catalogue';
  try {
    if (await isCatalogueCurrent(target, stateDb)) return { name, status: 'ok', message: 'it shows the last release' };
    return { name, status: 'warn', message: `${CATALOGUE_FILE} is missing or out of date; the next run replaces it` };
  } catch (error) {
    const message = messageOf(error);
    const status = isStoreFault(message) ? 'fail' : 'warn';
    return { name, status, message: `${message}\nThe next run replaces ${CATALOGUE_FILE}.` };
  }
}

function checkFiles(
  name: string,
  fine: string,
  kinds: readonly [files: readonly DamagedFile[], remedy: string][],
): Check {
  const failing = kinds.filter(([files]) => files.length > 0);
  if (failing.length === 0) return { name, status: 'ok', message: fine };
  const lines = failing.flatMap(([files, remedy]) => [
    ...files.slice(0, FILES_SHOWN).map(({ path, flaw }) => `${path} ${flaw}`),
    ...(files.length > FILES_SHOWN ? [`and ${plural(files.length - FILES_SHOWN, 'more file')}`] : []),
    remedy,
  ]);
  return { name, status: 'fail', message: lines.join('\n') };
}
