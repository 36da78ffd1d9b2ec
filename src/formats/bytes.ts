import { closeSync, createReadStream, openSync, readSync } from 'node:fs';

const PIECE_BYTES = 64 * 1024;

/** Up to `length` bytes from `start`. It blocks, as a short read would else queue behind DuckDB for a worker thread. */
export function readBytes(path: string, start: number, length: number): Buffer {
  const file = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.subarray(0, readSync(file, buffer, 0, length, start));
  } finally {
    closeSync(file);
  }
}

/** Opens the file only when it is read, so pieces that nobody asks for leave nothing open. */
export async function* bytePieces(path: string, signal?: AbortSignal): AsyncIterable<Buffer> {
  yield* createReadStream(path, { highWaterMark: PIECE_BYTES, signal });
}

export function startsWith(bytes: Buffer, hex: string): boolean {
  return bytes.toString('hex', 0, hex.length / 2) === hex;
}
