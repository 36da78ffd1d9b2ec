import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { bytePieces, readBytes, startsWith } from './bytes.js';
import { checkUnpackedSize, MIB } from './limits.js';
import { type ReadRequest, Refusal } from './reading.js';
import { scratchPath } from './scratch.js';
import { binarySignature, GZIP, isZip, type Signature, ZIPPED } from './signatures.js';

export type PackedFile = Pick<ReadRequest, 'path' | 'settings' | 'scratchDir' | 'signal' | 'memberPattern'>;

export interface Unpacked {
  readonly path: string;
  /** Absent for text. */
  readonly signature?: Signature;
  /** The names of an archive's files. The first is the one that was unpacked. */
  readonly members?: readonly string[];
}

/** The file's plain bytes. Its first bytes say what it is, whatever its name. */
export async function unpack(request: PackedFile, members?: readonly string[]): Promise<Unpacked> {
  const path = startsWith(readBytes(request.path, 0, 2), GZIP) ? await gunzip(request) : request.path;
  if (!isZip(path)) return { path, signature: binarySignature(path), members };
  const [{ Zip }, { extract, membersOf }] = await Promise.all([import('./zip.js'), import('./zip-members.js')]);
  const zip = await Zip.open({ ...request, path });
  try {
    if (zip.document) return { path, signature: ZIPPED[zip.document], members };
    if (members) throw new Refusal('it is a zip archive within another. Pack it once.');
    const { taken } = membersOf(zip, request, request.memberPattern);
    const target = await scratchPath(request.scratchDir, 'unpacked');
    // The first is written last. The others only have to be sound.
    for (const entry of taken.toReversed()) await extract(zip, entry, target);
    const names = taken.map(({ fileName }) => fileName);
    return await unpack({ ...request, path: target }, names);
  } finally {
    zip.close();
  }
}

export async function gunzip({ path, scratchDir, settings, signal }: PackedFile): Promise<string> {
  const { size } = await stat(path);
  const target = await scratchPath(scratchDir, 'unpacked');
  async function* limited(pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    let unpacked = 0;
    for await (const piece of pieces) {
      unpacked += piece.length;
      checkUnpackedSize(unpacked, size, settings);
      yield piece;
    }
  }
  try {
    await pipeline(bytePieces(path, signal), createGunzip({ chunkSize: MIB / 4 }), limited, createWriteStream(target));
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new Refusal(`its gzip data is damaged or cut short (${(error as Error).message}). Have it sent again.`);
  }
  return target;
}
