import path from 'node:path';
import { groupBy, type NonEmpty, sum } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { subquery } from '../../core/sql.js';
import { expectIntact } from '../checksums.js';
import type { StoredFile } from './file-tables.js';
import { BY_PART, copyToFiles, isNumbered, ROWS_PER_FILE, readerSql } from './parquet.js';

/** Files of one folder and layout, whose rows go into one new file. */
export type Bin = NonEmpty<StoredFile>;

// Only files of a like size merge, so a row is copied a few times at most, however many runs follow it.
const SIZE_CLASSES: readonly number[] = [ROWS_PER_FILE / 16, ROWS_PER_FILE / 2];
const CROWD = 16;

export function folderOf(file: StoredFile): string {
  return path.posix.dirname(file.path);
}

/** Packs files in their order, keeping those with different `kind` apart. */
export function pack(files: readonly StoredFile[], kind: (file: StoredFile) => unknown): Bin[] {
  const groups = groupBy(files, (file) => JSON.stringify([folderOf(file), file.layout, kind(file)]));
  return [...groups.values()].flatMap((group) => {
    const bins: [StoredFile, ...StoredFile[]][] = [];
    let room = 0;
    for (const file of group) {
      if (file.rows <= room) bins.at(-1)?.push(file);
      else {
        bins.push([file]);
        room = ROWS_PER_FILE;
      }
      room -= file.rows;
    }
    return bins;
  });
}

export function sizeClass({ rows }: StoredFile): number {
  return SIZE_CLASSES.filter((least) => rows >= least).length;
}

export function isSmall(file: StoredFile): boolean {
  return sizeClass(file) < SIZE_CLASSES.length && !isNumbered(file);
}

/** Small files that have become so many that every reader pays for them. */
export function crowdedBins(files: readonly StoredFile[]): Bin[] {
  const alike = groupBy(files.filter(isSmall), (file) =>
    JSON.stringify([folderOf(file), file.layout, sizeClass(file)]),
  );
  const crowded = [...alike.values()].filter(({ length }) => length >= CROWD).flat();
  return pack(crowded, sizeClass).filter(({ length }) => length > 1);
}

export interface Rewrite {
  readonly bins: readonly Bin[];
  /** Follows the files, which are named `stored`, to leave rows out. */
  readonly filter?: string;
  /** How many rows it leaves out. */
  readonly dropped?: number;
}

/** Writes each bin as one file, and makes sure that no row went missing. */
export async function rewriteBins(
  session: Session,
  dataDir: string,
  { bins, filter = '', dropped = 0 }: Rewrite,
): Promise<StoredFile[]> {
  // The new files would vouch for whatever was read.
  await expectIntact(
    dataDir,
    bins.flat().map((file) => file.path),
  );
  const written: StoredFile[] = [];
  for (const [layout, alike] of groupBy(bins, ([first]) => first.layout)) {
    const parts = alike.flatMap((bin, part) => bin.map(() => part));
    const part = alike.length > 1 ? `, [${parts}][cast(file_index as integer) + 1] as _part` : '';
    const stored = subquery(`select *${part} from ${readerSql(dataDir, alike.flat())}`);
    const binOf = (index: number): Bin => alike[index] ?? alike[0];
    const files = await copyToFiles(session, dataDir, `select stored.* from ${stored} as stored ${filter}`, {
      options: part ? [BY_PART] : [],
      layout,
      folder: (file) => folderOf(binOf(file.part)[0]),
    });
    written.push(...files.map(({ part: index, ...file }) => ({ ...file, ...deliveriesOf(binOf(index)) })));
  }
  const [before, after] = [bins.flat(), written].map((files) => sum(files.map(({ rows }) => rows)));
  if (before !== (after ?? 0) + dropped) {
    throw new Error(
      `files in ${bins.map(([first]) => folderOf(first))[0]} do not hold the rows that the state database counts`,
    );
  }
  return written;
}

function deliveriesOf(bin: Bin): Pick<StoredFile, 'first_delivery' | 'last_delivery'> {
  const ids = bin.flatMap((file) => [file.first_delivery ?? [], file.last_delivery ?? []].flat()).sort((a, b) => a - b);
  return { first_delivery: ids[0] ?? null, last_delivery: ids.at(-1) ?? null };
}
