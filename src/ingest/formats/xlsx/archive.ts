import { stat } from 'node:fs/promises';
import { SaxesParser } from 'saxes';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { messageOf } from '../../../project/diagnostics.js';
import { checkDepth, checkRecordSize, checkUnpackedSize } from '../limits.js';
import { type ReadRequest, Refusal } from '../reading.js';

const MAX_PARTS = 10_000;

/** Element names arrive without their prefix, which differs between writers. */
export interface XmlHandler {
  open?(name: string, attributes: Readonly<Record<string, string>>): void;
  text?(text: string): void;
  close?(name: string): void;
}

/** The XML parts of a workbook. */
export class Archive {
  private constructor(
    private readonly zip: ZipFile,
    private readonly entries: ReadonlyMap<string, Entry>,
    private readonly signal?: AbortSignal,
  ) {}

  static async open({ path, settings, signal }: ReadRequest): Promise<Archive> {
    const { size } = await stat(path);
    const zip = await yauzl.openPromise(path, { autoClose: false }).catch(refuse);
    try {
      if (zip.entryCount > MAX_PARTS) throw new Refusal(`it has more than ${MAX_PARTS} parts, the limit.`);
      const entries = new Map<string, Entry>();
      let unpacked = 0;
      for await (const entry of zip.eachEntry()) {
        entries.set(entry.fileName.toLowerCase(), entry);
        // yauzl holds each part to the size that it states.
        unpacked += entry.uncompressedSize;
      }
      checkUnpackedSize(unpacked, size, settings);
      return new Archive(zip, entries, signal);
    } catch (error) {
      zip.close();
      return refuse(error);
    }
  }

  sizeOf(part: string): number | undefined {
    return this.entries.get(part.toLowerCase())?.uncompressedSize;
  }

  async parse(part: string, handler: XmlHandler): Promise<void> {
    for await (const _ of this.parseInSteps(part, handler));
  }

  async *bytesOf(part: string): AsyncIterable<Buffer> {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw new Refusal(`it is not an xlsx workbook: ${part} is missing. Save it as .xlsx.`);
    try {
      for await (const piece of await this.zip.openReadStreamPromise(entry)) {
        this.signal?.throwIfAborted();
        yield piece;
      }
    } catch (error) {
      this.signal?.throwIfAborted();
      refuse(error);
    }
  }

  /** Pauses after each piece of the part, so that the caller can pass on what the handler has gathered. */
  async *parseInSteps(part: string, handler: XmlHandler): AsyncIterable<void> {
    const parser = new SaxesParser();
    let depth = 0;
    let sinceTag = 0;
    parser.on('opentag', ({ name, attributes }) => {
      checkDepth(++depth, part);
      sinceTag = 0;
      handler.open?.(localName(name), attributes);
    });
    parser.on('closetag', ({ name }) => {
      depth--;
      handler.close?.(localName(name));
    });
    parser.on('text', (text) => handler.text?.(text));
    parser.on('cdata', (text) => handler.text?.(text));
    try {
      const decoder = new TextDecoder('utf-8', { fatal: true });
      for await (const piece of this.bytesOf(part)) {
        sinceTag += piece.length;
        checkRecordSize(sinceTag, `a value in ${part}`);
        parser.write(decoder.decode(piece, { stream: true }));
        yield;
      }
      parser.close();
    } catch (error) {
      this.signal?.throwIfAborted();
      refuse(error);
    }
  }

  close(): void {
    this.zip.close();
  }
}

export function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}

function refuse(error: unknown): never {
  if (error instanceof Refusal || (error as NodeJS.ErrnoException).syscall) throw error;
  throw new Refusal(`it is not an xlsx workbook, or is damaged (${messageOf(error)}). Check format, or save it again.`);
}
