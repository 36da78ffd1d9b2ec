import { randomUUID } from 'node:crypto';
import { appendFile, mkdir } from 'node:fs/promises';
import { join } from 'node:path';

/** Small, so that text is written before the garbage collector has to move it. */
const WRITE_AT = 48 * 1024;

export async function scratchPath(dir: string, extension: string): Promise<string> {
  await mkdir(dir, { recursive: true });
  return join(dir, `${randomUUID()}.${extension}`);
}

/** A CSV file that is written a piece at a time. It exists from the first write. */
export class ScratchFile {
  bytes = 0;
  #path?: string;
  #unwritten = '';

  constructor(private readonly dir: string) {}

  add(text: string): void {
    this.#unwritten += text;
  }

  get isFull(): boolean {
    return this.#unwritten.length >= WRITE_AT;
  }

  async flush(): Promise<void> {
    if (this.isFull) await this.write();
  }

  /** Writes all that was added, and gives the path. */
  async write(): Promise<string> {
    this.#path ??= await scratchPath(this.dir, 'csv');
    const bytes = Buffer.from(this.#unwritten);
    this.#unwritten = '';
    this.bytes += bytes.length;
    await appendFile(this.#path, bytes);
    return this.#path;
  }
}
