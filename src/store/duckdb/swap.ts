import fs from 'node:fs';
import path from 'node:path';
import { filesBelow, sync, syncFiles } from '../../core/durable.js';
import { CATALOGUE_FILE, STATE_FOLDER } from '../layout.js';
import { CATALOGUE_INDEX } from './catalogue.js';
import { uniqueName } from './parquet.js';
import { Database } from './session.js';

// A shell that is open across a swap goes on using the old file, and saves into it when it closes. So every catalogue
// keeps a second name in state/ for the grace period, made of its modification time: a later write shows as a mismatch.
const KEPT_FOLDER = `${STATE_FOLDER}/catalogues`;

/** Puts a new catalogue in place without waiting for readers. Gives a warning for each thing set aside. */
export async function swapCatalogue(dataDir: string, built: string, gracePeriodMs: number): Promise<string[]> {
  const current = path.join(dataDir, CATALOGUE_FILE);
  const keptDir = path.join(dataDir, KEPT_FOLDER);
  fs.mkdirSync(keptDir, { recursive: true });
  const kept = fs
    .readdirSync(keptDir)
    .map((name) => ({ file: path.join(keptDir, name), name, stats: fs.statSync(path.join(keptDir, name)) }));
  const stats = fs.statSync(current, { throwIfNoEntry: false });
  const isTouched = stats && (fs.existsSync(`${current}.wal`) || !kept.some(({ name }) => name === keptName(stats)));
  const warnings = isTouched ? await setAside(dataDir, current) : [];

  for (const old of kept) {
    const isCurrent = old.stats.ino === stats?.ino;
    if (old.name !== keptName(old.stats)) {
      if (!isCurrent) warnings.push(...(await setAside(dataDir, old.file)));
      fs.renameSync(old.file, path.join(keptDir, keptName(old.stats)));
    } else if (!isCurrent && old.stats.ctimeMs < Date.now() - gracePeriodMs) fs.rmSync(old.file);
  }

  await sync(built);
  keep(built, path.join(keptDir, keptName(fs.statSync(built))));
  // DuckDB would replay an old shell's log onto the new file.
  fs.rmSync(`${current}.wal`, { force: true });
  fs.renameSync(built, current);
  await sync(dataDir);
  return warnings;
}

/** Ends the grace period of every catalogue but the present one. One that a shell has saved into waits for the next swap. */
export function deleteOldCatalogues(dataDir: string): void {
  const { ino } = fs.statSync(path.join(dataDir, CATALOGUE_FILE));
  for (const file of filesBelow(dataDir, KEPT_FOLDER).map((name) => path.join(dataDir, name))) {
    const stats = fs.statSync(file);
    if (stats.ino !== ino && path.basename(file) === keptName(stats)) fs.rmSync(file);
  }
}

function keptName({ mtimeMs }: fs.Stats): string {
  return `${mtimeMs}.duckdb`;
}

function keep(file: string, secondName: string): void {
  try {
    fs.linkSync(file, secondName);
  } catch {
    // Without hard links, only what was saved before a swap can be set aside.
  }
}

/** Keeps a copy of a catalogue if someone created anything in it. */
async function setAside(dataDir: string, file: string): Promise<string[]> {
  const copy = path.join(dataDir, `set-aside-${uniqueName()}.duckdb`);
  fs.copyFileSync(file, copy);
  if (fs.existsSync(`${file}.wal`)) fs.copyFileSync(`${file}.wal`, `${copy}.wal`);
  const added = await addedObjects(copy).catch(() => ['what was saved there']);
  if (added.length === 0) {
    fs.rmSync(copy);
    return [];
  }
  await syncFiles(dataDir, [path.basename(copy)]);
  return [`${CATALOGUE_FILE} is replaced by every run, so ${added.join(', ')} moved to ${copy}`];
}

async function addedObjects(file: string): Promise<string[]> {
  const database = await Database.open(file);
  try {
    const rows = await database.use((session) =>
      session.rows<{ name: string }>(`
        select schema_name || '.' || table_name as name from duckdb_tables()
        union select schema_name || '.' || function_name from duckdb_functions() where not internal and schema_name <> 'parse' and function_name <> 'if'
        union (select schema_name || '.' || view_name from duckdb_views() where not internal except from ${CATALOGUE_INDEX})
        order by name`),
    );
    return rows.map(({ name }) => name);
  } finally {
    database.close();
  }
}
