import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { codeOf } from '../../core/retry.js';
import { signatureOf } from '../../feeds/ingest/in-place.js';
import type { ListedFile } from '../../feeds/ingest/source.js';

export interface LocalFile extends ListedFile {
  /** In bytes, since a name need not be UTF-8. */
  readonly path: Buffer;
  readonly listedAt: number;
  /** Why the name leads to no file. */
  readonly problem?: unknown;
}

interface Walk {
  readonly recursive: boolean;
  /** Called for a subfolder that cannot be listed. The walk goes on. */
  fail(name: string, error: unknown): void;
}

/** The files in a folder. Links are followed, except to a folder that the walk is already inside. */
export async function* listFolder(
  folder: Buffer,
  walk: Walk,
  prefix = '',
  above: readonly string[] = [],
): AsyncIterable<LocalFile> {
  const { dev, ino } = fs.statSync(folder, { bigint: true });
  const identity = `${dev}:${ino}`;
  if (above.includes(identity)) return;
  const entries = await fs.promises.readdir(folder, { encoding: 'buffer' });
  const listedAt = Date.now();
  for (const entry of entries) {
    const [name, path] = [prefix + nameOf(entry), Buffer.concat([folder, Buffer.from('/'), entry])];
    let stats: fs.Stats | undefined;
    try {
      stats = fs.statSync(path);
    } catch (problem) {
      // One that was moved away since the listing is simply gone.
      const isGone = codeOf(problem) === 'ENOENT' && !fs.lstatSync(path, { throwIfNoEntry: false });
      if (!isGone) yield { name, path, listedAt, modifiedAt: new Date(0), problem };
    }
    if (stats?.isFile()) yield { name, path, listedAt, modifiedAt: stats.mtime, signature: signatureOf(stats) };
    if (!stats?.isDirectory() || !walk.recursive || name.split('/').at(-1)?.startsWith('.')) continue;
    try {
      yield* listFolder(path, walk, `${name}/`, [...above, identity]);
    } catch (error) {
      walk.fail(name, error);
    }
  }
}

/** Bytes of an unknown encoding are written as in a URL, which keeps different names apart. */
function nameOf(entry: Buffer): string {
  if (isUtf8(entry)) return entry.toString();
  return entry
    .toString('latin1')
    .replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
