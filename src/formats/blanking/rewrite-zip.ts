/// <reference path="./yazl.d.ts" />
import { createWriteStream } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { Entry } from 'yauzl';
import { ZipFile } from 'yazl';
import { scratchPath } from '../scratch-file.js';
import type { Zip } from '../zip.js';

/** A file of an archive, with its bytes in a scratch file. */
export interface Member {
  readonly entry: Entry;
  readonly path: string;
}

export async function extractAll(zip: Zip, scratchDir: string): Promise<Member[]> {
  const members: Member[] = [];
  for (const entry of zip.entries) {
    const path = await scratchPath(scratchDir, 'member');
    await pipeline(zip.bytesOf(entry), createWriteStream(path));
    members.push({ entry, path });
  }
  return members;
}

/** Keeps the order, names and times of the members, and whether each is compressed. */
export async function writeZip(members: readonly Member[], target: string): Promise<void> {
  const zip = new ZipFile();
  const failed = new Promise<never>((_, reject) => zip.on('error', reject));
  for (const { entry, path } of members) {
    const options = { mtime: entry.getLastModDate(), compress: entry.compressionMethod !== 0 };
    // OpenDocument wants this part at a fixed place, with its size before it.
    if (entry.fileName === 'mimetype')
      zip.addBuffer(await readFile(path), entry.fileName, { ...options, forceDosTimestamp: true });
    else zip.addFile(path, entry.fileName, options);
  }
  zip.end();
  await Promise.race([failed, pipeline(zip.outputStream, createWriteStream(target))]);
}
