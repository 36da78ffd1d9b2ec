import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Delivery } from '../../store/state/deliveries.js';
import type { Fetched } from './source.js';

// A delivery that is read in place leaves a note in raw where its bytes would be. Its record has the size and hash of
// the file itself.

/** No delivered name keeps an @ in raw, so none can pass for a note. */
export const NOTE_SUFFIX = '@in-place.json';

export interface Content {
  readonly bytes: number;
  readonly sha256: string;
}

export interface FetchedOrNoted extends Fetched {
  /** Only a note was written, and this is the content that it stands for. */
  readonly noted?: Content;
}

interface Note {
  readonly path: string;
  readonly signature: string;
}

const CHUNK_BYTES = 1024 * 1024;

export async function contentOf(file: string, signal?: AbortSignal): Promise<Content> {
  const hash = createHash('sha256');
  const bytes = fs.statSync(file).size;
  if (bytes <= CHUNK_BYTES) hash.update(fs.readFileSync(file));
  else for await (const chunk of fs.createReadStream(file, { highWaterMark: CHUNK_BYTES, signal })) hash.update(chunk);
  return { bytes, sha256: hash.digest('hex') };
}

/** The change time catches a file that was replaced by one of the same size and modification time. */
export function signatureOf({ size, mtimeMs, ctimeMs }: fs.Stats): string {
  return `${size}:${mtimeMs}:${ctimeMs}`;
}

export function writeNote(file: string, to: string, signal?: AbortSignal): Promise<Content> {
  const note: Note = { path: file, signature: signatureOf(fs.statSync(file)) };
  fs.writeFileSync(to, `${JSON.stringify(note, null, 2)}\n`);
  return contentOf(file, signal);
}

/** An erasure puts a blanked copy in the place of the note. */
export function isInPlace({ raw_path, erased }: Pick<Delivery, 'raw_path' | 'erased'>): boolean {
  return raw_path.endsWith(NOTE_SUFFIX) && !erased;
}

export interface Whereabouts {
  readonly path: string;
  readonly state: 'intact' | 'changed' | 'gone';
}

/** Looks where the file was delivered, and then in the folder that the feed reads now, in case that has moved. */
export async function findInPlace(
  noteFile: string,
  delivery: Delivery,
  folder: string | undefined,
  signal?: AbortSignal,
): Promise<Whereabouts> {
  const note: Note = JSON.parse(fs.readFileSync(noteFile, 'utf8'));
  let found: Whereabouts = { path: note.path, state: 'gone' };
  for (const file of new Set([note.path, ...(folder ? [path.join(folder, delivery.file)] : [])])) {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) continue;
    const isUntouched = file === note.path && signatureOf(stats) === note.signature;
    if (isUntouched || (stats.size === delivery.bytes && (await contentOf(file, signal)).sha256 === delivery.sha256)) {
      return { path: file, state: 'intact' };
    }
    found = { path: file, state: 'changed' };
  }
  return found;
}
