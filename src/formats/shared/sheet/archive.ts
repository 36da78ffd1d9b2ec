import type { Entry } from 'yauzl';
import { parseXml, type XmlHandler } from '../../markup.js';
import { type ReadRequest, Refusal } from '../../reading.js';
import { isZip } from '../../signatures.js';
import { Zip } from '../../zip.js';

/** The XML parts of a workbook. */
export class Archive {
  readonly #entries: ReadonlyMap<string, Entry>;

  private constructor(
    private readonly zip: Zip,
    private readonly format: string,
  ) {
    this.#entries = new Map(zip.entries.map((entry) => [entry.fileName.toLowerCase(), entry]));
  }

  static async use<Result>(request: ReadRequest, work: (archive: Archive) => Promise<Result>): Promise<Result> {
    const { format } = request.settings;
    if (!isZip(request.path))
      throw new Refusal(`it is not an ${format} workbook. If it is text under another name, set format: csv.`);
    const zip = await Zip.open(request);
    try {
      return await work(new Archive(zip, format));
    } finally {
      zip.close();
    }
  }

  sizeOf(part: string): number | undefined {
    return this.#entries.get(part.toLowerCase())?.uncompressedSize;
  }

  async parse(part: string, handler: XmlHandler): Promise<void> {
    for await (const _ of this.parseInSteps(part, handler));
  }

  bytesOf(part: string): AsyncIterable<Buffer> {
    const entry = this.#entries.get(part.toLowerCase());
    if (entry) return this.zip.bytesOf(entry);
    throw new Refusal(`it is not an ${this.format} workbook: ${part} is missing. Save it as .${this.format}.`);
  }

  parseInSteps(part: string, handler: XmlHandler): AsyncIterable<void> {
    return parseXml(this.#textOf(part), handler, `its ${part}`);
  }

  async *#textOf(part: string): AsyncIterable<string> {
    const decoder = new TextDecoder('utf-8', { fatal: true });
    for await (const piece of this.bytesOf(part)) {
      let text: string;
      try {
        text = decoder.decode(piece, { stream: true });
      } catch {
        throw new Refusal(`it is damaged: ${part} is not UTF-8. Save it again.`);
      }
      yield text;
    }
  }
}
