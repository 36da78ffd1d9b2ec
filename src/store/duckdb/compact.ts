import fs from 'node:fs';
import path from 'node:path';
import { syncFiles } from '../../core/durable.js';
import type { Session } from '../../core/session.js';
import { literal, subquery } from '../../core/sql.js';
import type { NodeRecord } from '../state/nodes.js';
import type { Compaction } from '../tables.js';
import { type Bin, folderOf, isSmall, pack, rewriteBins } from './bins.js';
import { addFiles, filesOf, pointViewAtFiles, removeFiles, type StoredFile } from './file-tables.js';
import { readParquetSql } from './parquet.js';
import { type Publication, pathsOf } from './publication.js';
import { loadPublications } from './publish.js';

const LARGE_BYTES = 32 * 1024 * 1024;

interface Merge {
  readonly from: readonly StoredFile[];
  readonly into: StoredFile;
}

/** Until the one transaction commits, the new files are strays that the next run sweeps away. */
export async function compactTable(
  session: Session,
  dataDir: string,
  { name, columns = [] }: NodeRecord,
  dryRun: boolean,
): Promise<Compaction> {
  const publication = (await loadPublications(session)).get(name);
  const bins = await planBins(session, dataDir, name, new Set(pathsOf(publication)));
  const compaction = { before: bins.flat().length, after: bins.length };
  if (dryRun || bins.length === 0) return compaction;

  const merges: Merge[] = [];
  for (const bin of bins) merges.push({ from: bin, into: await merge(session, dataDir, bin) });
  const merged = merges.map(({ into }) => into);
  await syncFiles(
    dataDir,
    merged.map((file) => file.path),
  );
  await session.transaction(async () => {
    await removeFiles(session, name, bins.flat());
    await addFiles(session, name, merged);
    await pointViewAtFiles(session, dataDir, name, columns);
    if (!publication) return;
    const next = JSON.stringify(withMerges(publication, merges));
    await session.run(`update ledger.publications set publication = ${literal(next)} where name = ${literal(name)}`);
  });
  return compaction;
}

/** A published file never merges with one that is held back, which would show its rows. */
async function planBins(
  session: Session,
  dataDir: string,
  table: string,
  published: ReadonlySet<string>,
): Promise<Bin[]> {
  const small = (await filesOf(session, table)).filter(
    (file) => isSmall(file) && fs.statSync(path.join(dataDir, file.path)).size <= LARGE_BYTES,
  );
  return pack(small, (file) => published.has(file.path)).filter(({ length }) => length > 1);
}

async function merge(session: Session, dataDir: string, bin: Bin): Promise<StoredFile> {
  const [file] = await rewriteBins(session, dataDir, { bins: [bin] });
  const before = await digest(session, readParquetSql(dataDir, bin));
  if (file && before === (await digest(session, readParquetSql(dataDir, [file])))) return file;
  throw new Error(`the files of ${folderOf(bin[0])} did not merge into the same rows, so they stay as they are`);
}

async function digest(session: Session, sql: string): Promise<string> {
  const totals = await session.text(`select count(*), sum(hash(*columns(*))) from ${subquery(sql)}`);
  return JSON.stringify([await session.describe(sql), totals.rows]);
}

function withMerges(publication: Publication, merges: readonly Merge[]): Publication {
  if (!('files' in publication)) return publication;
  const successors = new Map(
    merges.flatMap(({ from, into }) => {
      const successor = { path: into.path, layout: into.layout, rows: into.rows };
      return from.map((file) => [file.path, successor] as const);
    }),
  );
  return { ...publication, files: [...new Set(publication.files.map((file) => successors.get(file.path) ?? file))] };
}
