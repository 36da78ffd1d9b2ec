import { stat } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { messageOf } from '../core/diagnostics.js';
import { checkUnpackedSize } from './limits.js';
import { Refusal } from './reading.js';
import type { ReadingSettings } from './settings.js';

const MAX_ENTRIES = 10_000;

export interface ZipRequest {
  readonly path: string;
  readonly settings: ReadingSettings;
  readonly signal?: AbortSignal;
}

/** The files in a zip archive, which a workbook is too. */
export class Zip {
  private constructor(
    private readonly zip: ZipFile,
    readonly entries: readonly Entry[],
    private readonly signal?: AbortSignal,
  ) {}

  static async open({ path, settings, signal }: ZipRequest): Promise<Zip> {
    const { size } = await stat(path);
    const zip = await yauzl.openPromise(path, { autoClose: false }).catch(refuse);
    try {
      if (zip.entryCount > MAX_ENTRIES) throw new Refusal(`it has more than ${MAX_ENTRIES} parts, the limit.`);
      const entries: Entry[] = [];
      let unpacked = 0;
      for await (const entry of zip.eachEntry()) {
        if (!entry.fileName.endsWith('/')) entries.push(entry);
        // yauzl holds each part to the size that it states.
        unpacked += entry.uncompressedSize;
      }
      checkUnpackedSize(unpacked, size, settings);
      return new Zip(zip, entries, signal);
    } catch (error) {
      zip.close();
      return refuse(error);
    }
  }

  /** What kind of document it is, if it is not just an archive of files. */
  get document(): 'xlsx' | 'xlsb' | 'ods' | 'numbers' | undefined {
    const names = new Set(this.entries.map(({ fileName }) => fileName.toLowerCase()));
    if (names.has('xl/workbook.bin')) return 'xlsb';
    if (['[content_types].xml', '_rels/.rels', 'xl/workbook.xml'].some((name) => names.has(name))) return 'xlsx';
    if (names.has('meta-inf/manifest.xml') && (names.has('mimetype') || names.has('content.xml'))) return 'ods';
    return names.has('index/document.iwa') ? 'numbers' : undefined;
  }

  async *bytesOf(entry: Entry): AsyncIterable<Buffer> {
    if (entry.isEncrypted()) throw new Refusal('it is a zip archive with a password. Deliver it without one.');
    try {
      let crc = 0;
      for await (const piece of await this.zip.openReadStreamPromise(entry)) {
        this.signal?.throwIfAborted();
        crc = crc32(piece, crc);
        yield piece;
      }
      if (crc !== entry.crc32) throw new Error(`${entry.fileName} fails its checksum`);
    } catch (error) {
      this.signal?.throwIfAborted();
      refuse(error);
    }
  }

  close(): void {
    this.zip.close();
  }
}

function refuse(error: unknown): never {
  if (error instanceof Refusal || (error as NodeJS.ErrnoException).syscall) throw error;
  throw new Refusal(`its zip data is damaged or cut short (${messageOf(error)}). Have it sent again.`);
}
