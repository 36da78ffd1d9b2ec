import { statSync } from 'node:fs';
import type { Format } from '../project/formats.js';
import { type FormatReader, type Reading, type ReadRequest, Refusal } from './reading.js';
import { adviceFor, textSignature } from './signatures.js';
import { unpack } from './unpack.js';

const csv = async (): Promise<FormatReader> => (await import('./csv/index.js')).readCsv;
const json = async (): Promise<FormatReader> => (await import('./json/index.js')).readJson;

const READERS: Readonly<Record<Format, () => Promise<FormatReader>>> = {
  csv,
  tsv: csv,
  json,
  jsonl: json,
  debezium: async () => (await import('./debezium/index.js')).readEvents,
  parquet: async () => (await import('./parquet/index.js')).readParquet,
  xlsx: async () => (await import('./xlsx/index.js')).readXlsx,
  ods: async () => (await import('./ods/index.js')).readOds,
  spreadsheetml: async () => (await import('./spreadsheetml/index.js')).readSpreadsheetMl,
  html: async () => (await import('./html/index.js')).readHtml,
  xml: async () => (await import('./xml/index.js')).readXml,
  fixed_width: async () => (await import('./fixed-width/index.js')).readFixedWidth,
};

const KINDS_OF: Partial<Record<Format, readonly Format[]>> = {
  json: ['jsonl', 'debezium'],
  xml: ['html', 'spreadsheetml'],
};

/** Works out how to read a file's records as text. Throws a `Refusal` when that cannot be done safely. */
export async function readDelivery(request: ReadRequest): Promise<Reading> {
  const { format } = request.settings;
  const { path, signature, members = [] } = await unpack(request);
  if (members.length > 1) {
    throw new Refusal(
      `it is a zip archive of ${members.length} files that came as one delivery. Have it sent again, or set member_pattern to one of them.`,
    );
  }
  if (signature && signature.format !== format) throw new Refusal(adviceFor(signature));
  try {
    return await (await READERS[format]())({ ...request, path });
  } catch (error) {
    if (error instanceof Refusal && !/empty/.test(error.message) && statSync(path).size === 0)
      throw new Refusal('it is empty. Have it sent again.');
    // That it is another kind of file says more than what the reader made of it.
    const other = error instanceof Refusal && !signature ? textSignature(path) : undefined;
    const isOwn = other?.format && [other.format, ...(KINDS_OF[other.format] ?? [])].includes(format);
    throw other && !isOwn ? new Refusal(adviceFor(other)) : error;
  }
}
