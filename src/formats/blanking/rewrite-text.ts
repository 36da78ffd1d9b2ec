import { createReadStream, createWriteStream } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import iconv from 'iconv-lite';
import { readBytes, startsWith } from '../bytes.js';
import { MIB } from '../limits.js';
import type { TextRequest } from '../reading.js';
import { asWritten, isKnown } from '../shared/text/code-pages.js';
import { WESTERN } from '../shared/text/detect.js';
import { textPieces, wideEncoding } from '../shared/text/encoding.js';
import { type Edit, inOrder } from './edits.js';

const MOST_BYTES_A_CHARACTER = 4;
const START_BYTES = 512;

interface ByteEdit {
  readonly start: number;
  readonly end: number;
  readonly bytes: Buffer;
}

/**
 * Copies a text file with some edits, whose places count the characters of `textPieces`. All other bytes are copied
 * and not encoded again, since a file may mix encodings, and a code page may have two ways to write a character.
 */
export async function rewriteText(
  request: TextRequest,
  edits: readonly Edit[],
  target: string,
  stated?: string,
): Promise<void> {
  if (edits.length === 0) return copyFile(request.path, target);
  const byteEdits = await inBytes(request, inOrder(edits), stated);
  const pieces = createReadStream(request.path, { highWaterMark: MIB, signal: request.signal });
  await pipeline(spliced(pieces, byteEdits), createWriteStream(target));
}

async function inBytes(request: TextRequest, edits: readonly Edit[], stated?: string): Promise<ByteEdit[]> {
  const cursor = new ByteCursor(request, stated);
  const places = edits.flatMap(({ start, end }) => [start, end]);
  const offsets: number[] = [];
  let pieceStart = 0;
  for await (const piece of textPieces(request, stated)) {
    cursor.load(piece.length);
    let at = 0;
    for (let place = places[offsets.length]; place !== undefined; place = places[offsets.length]) {
      if (place > pieceStart + piece.length) break;
      cursor.pass(piece.slice(at, place - pieceStart));
      at = place - pieceStart;
      offsets.push(cursor.offset);
    }
    if (offsets.length === places.length) break;
    cursor.pass(piece.slice(at));
    pieceStart += piece.length;
  }
  return edits.map(({ text }, at) => ({
    start: offsets[2 * at] ?? cursor.offset,
    end: offsets[2 * at + 1] ?? cursor.offset,
    bytes: cursor.encode(text),
  }));
}

/** Moves through a file's bytes by the text that they were read as. */
class ByteCursor {
  offset = 0;
  readonly #path: string;
  /** Those that the text can be in. One that is declared gives way to UTF-8, and Windows-1252 mixes with it. */
  readonly #encodings: readonly [string, ...string[]];
  #ahead: Buffer;

  constructor({ path, settings }: TextRequest, stated?: string) {
    this.#path = path;
    this.#ahead = readBytes(path, 0, START_BYTES);
    const wide = wideEncoding(this.#ahead);
    const declared = startsWith(this.#ahead, 'efbbbf') ? undefined : (settings.csv_options.encoding ?? stated);
    this.#encodings = wide ? [wide] : ['utf-8', declared && isKnown(declared) ? asWritten(declared) : WESTERN];
    for (const mark = this.encode('\ufeff'); this.#passes(mark); );
  }

  encode(text: string, encoding = this.#encodings[0]): Buffer {
    return iconv.encode(text, encoding, { addBOM: false });
  }

  /** Reads enough for so many characters. */
  load(characters: number): void {
    this.#ahead = readBytes(this.#path, this.offset, characters * MOST_BYTES_A_CHARACTER);
  }

  pass(text: string): void {
    if (this.#passesAny(text)) return;
    for (const [part] of text.matchAll(/[\0-[\]-\x7f]+|[\s\S]/gu))
      if (!this.#passesAny(part)) this.#skip(this.#lengthOf(part));
  }

  #passesAny(text: string): boolean {
    return this.#encodings.some((encoding) => this.#passes(this.encode(text, encoding)));
  }

  #passes(bytes: Buffer): boolean {
    if (!bytes.equals(this.#ahead.subarray(0, bytes.length))) return false;
    this.#skip(bytes.length);
    return true;
  }

  /** For a character that is not written as the encoder would. A currency sign for a backslash is one byte. */
  #lengthOf(character: string): number {
    const encoding = this.#encodings.at(-1) ?? WESTERN;
    return [1, 2, 3, 4].find((length) => iconv.decode(this.#ahead.subarray(0, length), encoding) === character) ?? 1;
  }

  #skip(length: number): void {
    this.offset += length;
    this.#ahead = this.#ahead.subarray(length);
  }
}

async function* spliced(pieces: AsyncIterable<Buffer>, edits: readonly ByteEdit[]): AsyncIterable<Buffer> {
  let [pieceStart, copiedTo, next] = [0, 0, 0];
  for await (const piece of pieces) {
    const parts: Buffer[] = [];
    const pieceEnd = pieceStart + piece.length;
    const from = (): number => Math.max(0, copiedTo - pieceStart);
    for (let edit = edits[next]; edit && edit.start <= pieceEnd; edit = edits[++next]) {
      parts.push(piece.subarray(from(), edit.start - pieceStart), edit.bytes);
      copiedTo = edit.end;
    }
    yield Buffer.concat([...parts, piece.subarray(from())]);
    pieceStart = pieceEnd;
  }
}
