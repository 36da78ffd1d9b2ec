import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { bytePieces, readBytes, startsWith } from '../bytes.js';
import type { ReadRequest } from '../reading.js';
import { scratchPath } from '../scratch-file.js';
import { GZIP, isZip } from '../signatures.js';
import { gunzip } from '../unpack.js';
import { Zip } from '../zip.js';
import { membersOf } from '../zip-members.js';
import { extractAll, type Member, writeZip } from './rewrite-zip.js';

/** Gives the path of a file's new bytes, which is the file's own if nothing changes. */
export type Rewrite = (request: ReadRequest) => Promise<string>;

/** Rewrites what a file holds, and packs it as it was. `others` is for the files of an archive that are not read. */
export async function repack(request: ReadRequest, rewrite: Rewrite, others?: Rewrite): Promise<string> {
  const { path, scratchDir, signal } = request;
  if (startsWith(readBytes(path, 0, 2), GZIP)) {
    const plain = await gunzip(request);
    const rewritten = await repackArchive({ ...request, path: plain }, rewrite, others);
    if (rewritten === plain) return path;
    const target = await scratchPath(scratchDir, 'packed');
    await pipeline(bytePieces(rewritten, signal), createGzip(), createWriteStream(target));
    return target;
  }
  return repackArchive(request, rewrite, others);
}

async function repackArchive(request: ReadRequest, rewrite: Rewrite, others?: Rewrite): Promise<string> {
  if (!isZip(request.path)) return rewrite(request);
  const zip = await Zip.open(request);
  try {
    if (zip.document) return await rewrite(request);
    const taken = others ? membersOf(zip, request, request.memberPattern).taken : zip.entries;
    const members: Member[] = [];
    let isChanged = false;
    for (const { entry, path } of await extractAll(zip, request.scratchDir)) {
      const inner = { ...request, path };
      const own = others && !taken.includes(entry) ? others : rewrite;
      // As in reading, an archive within an archive is not opened.
      const rewritten = startsWith(readBytes(path, 0, 2), GZIP) ? await repack(inner, own) : await own(inner);
      isChanged ||= rewritten !== path;
      members.push({ entry, path: rewritten });
    }
    if (!isChanged) return request.path;
    const target = await scratchPath(request.scratchDir, 'packed');
    await writeZip(members, target);
    return target;
  } finally {
    zip.close();
  }
}
