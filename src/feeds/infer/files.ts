import { basename, extname } from 'node:path';
import { Refusal } from '../../formats/reading.js';
import { FORMATS, readingSchema } from '../../formats/registry.js';
import { scratchPath } from '../../formats/scratch.js';
import { adviceFor, isZip, textSignature } from '../../formats/signatures.js';
import { unpack } from '../../formats/unpack.js';
import { Zip } from '../../formats/zip.js';
import { extract, membersOf } from '../../formats/zip-members.js';

const MOST_MEMBERS = 50;

export interface SampleFile {
  readonly name: string;
  /** Its plain bytes. */
  readonly path: string;
}

export interface SampleFiles {
  readonly format: string;
  /** The file, or those of an archive that end as the first does. */
  readonly files: readonly [SampleFile, ...SampleFile[]];
  readonly isArchive: boolean;
}

/** Splits a name into what stays the same from one delivery to the next, which is all before a digit, and its ending. */
export function partsOf(name: string): { steady: string; extension: string } {
  const [, stem = '', extension = ''] = /^(.*?)((?:\.\w+)?(?:\.gz)?)$/is.exec(basename(name)) ?? [];
  return { steady: /^[\p{L}\p{M} _.-]*/u.exec(stem)?.[0] ?? '', extension };
}

/** Unpacks a sample, and tells its format by its content where that shows it. */
export async function sampleFiles(path: string, scratchDir: string, chosen?: string): Promise<SampleFiles> {
  const settings = readingSchema.parse({ format: chosen });
  const members = await membersIn(path, scratchDir, chosen);
  const [first = { name: basename(path), path }, ...others] = members;
  const { path: plain, signature } = await unpack({ path: first.path, settings, scratchDir });
  const named = formatOfName(first.name);
  const shown = signature ?? textSignature(plain);
  if (shown && !shown.format && (signature || !chosen)) throw new Refusal(adviceFor(shown));
  const byContent = shown?.format === 'json' && named === 'jsonl' ? named : shown?.format;
  const format = chosen ?? byContent ?? (named && ['tsv', 'json', 'jsonl', 'parquet'].includes(named) ? named : 'csv');
  return { format, files: [{ ...first, path: plain }, ...others], isArchive: members.length > 0 };
}

function formatOfName(name: string): string | undefined {
  const extension = partsOf(name).extension.split('.')[1]?.toLowerCase() ?? '';
  return extension === 'tab' ? 'tsv' : FORMATS.find(({ extensions }) => extensions.includes(extension))?.name;
}

async function membersIn(path: string, scratchDir: string, format?: string): Promise<SampleFile[]> {
  if (!isZip(path)) return [];
  const request = { path, settings: readingSchema.parse({ format }) };
  const zip = await Zip.open(request);
  try {
    if (zip.document) return [];
    const { taken } = membersOf(zip, request);
    // A read-me is smaller than the data.
    const bySize = taken.toSorted((one, other) => other.uncompressedSize - one.uncompressedSize);
    const first = bySize.find(({ fileName }) => formatOfName(fileName)) ?? bySize[0];
    const endingOf = (name = ''): string => extname(name).toLowerCase();
    const members: SampleFile[] = [];
    for (const entry of bySize.filter(({ fileName }) => endingOf(fileName) === endingOf(first?.fileName))) {
      const member = { name: entry.fileName, path: await scratchPath(scratchDir, 'member') };
      await extract(zip, entry, member.path);
      if (members.push(member) === MOST_MEMBERS) break;
    }
    return members;
  } finally {
    zip.close();
  }
}
