import fs from 'node:fs';
import { finished } from 'node:stream/promises';
import type pg from 'pg';
import type { Line } from '../shared/line.js';

const COPY_DATA = 'd'.charCodeAt(0);
const HEADER_BYTES = 5;

/**
 * Parts the bytes of rows from PostgreSQL's other messages. Each message is a type byte, a length that counts itself,
 * and a body. A row is a message, so making an object of each, as the libraries do, costs more than the query.
 */
export class RowSplitter {
  #isRow = false;
  #headerRead = 0;
  #left = 0;

  /** The rows overwrite the start of the chunk. */
  split(chunk: Buffer): { readonly rows: Buffer; readonly others: Buffer } {
    const others: Buffer[] = [];
    let kept = 0;
    for (let at = 0; at < chunk.length; ) {
      const start = at;
      for (; this.#headerRead < HEADER_BYTES && at < chunk.length; at++) this.#readHeader(chunk[at] as number);
      const end = this.#headerRead < HEADER_BYTES ? at : Math.min(chunk.length, at + this.#left);
      if (this.#isRow) {
        chunk.copyWithin(kept, at, end);
        kept += end - at;
      } else others.push(Buffer.from(chunk.subarray(start, end)));
      this.#left -= end - at;
      if (this.#headerRead === HEADER_BYTES && this.#left === 0) this.#headerRead = 0;
      at = end;
    }
    return { rows: chunk.subarray(0, kept), others: Buffer.concat(others) };
  }

  #readHeader(byte: number): void {
    if (this.#headerRead++ === 0) this.#isRow = byte === COPY_DATA;
    else this.#left = this.#left * 256 + byte;
    if (this.#headerRead === HEADER_BYTES) this.#left = Math.max(0, this.#left - 4);
  }
}

/** Runs a `copy … to stdout` into a file, and gives the number of rows. The client still sees errors and the end. */
export async function copyOut(client: pg.Client, line: Line, sql: string, to: string): Promise<number> {
  const socket = client.connection.stream;
  const clientReads = socket.listeners('data')[0] as (chunk: Buffer) => void;
  const splitter = new RowSplitter();
  const file = fs.createWriteStream(to, { highWaterMark: 2 ** 20 });
  file.on('drain', () => socket.resume()).on('error', line.cut);
  const closed = finished(file).catch(() => undefined);
  function read(chunk: Buffer): void {
    const { rows, others } = splitter.split(chunk);
    if (!file.write(rows)) socket.pause();
    if (others.length > 0) clientReads(others);
  }
  socket.off('data', clientReads).on('data', read);
  const { rowCount } = await line.wait(client.query(sql)).finally(() => {
    socket.off('data', read).on('data', clientReads).resume();
    file.end();
    return closed;
  });
  // The last write may have failed after the query ended.
  line.signal.throwIfAborted();
  return rowCount ?? 0;
}
