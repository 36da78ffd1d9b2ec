import { createWriteStream } from 'node:fs';
import { posix } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Entry } from 'yauzl';
import { isTemporary, matcherOf } from '../core/file-pattern.js';
import { Refusal } from './reading.js';
import { usualPattern } from './registry.js';
import type { Zip, ZipRequest } from './zip.js';

export interface Members {
  /** The oldest first. */
  readonly taken: readonly Entry[];
  /** The names of the others, where no pattern says that they are not meant. */
  readonly passedOver: readonly string[];
}

/** Without a pattern, the files that are named as the format's are, or else all. */
export function membersOf(zip: Zip, { settings }: ZipRequest, pattern?: string): Members {
  const files = zip.entries.filter(({ fileName }) => !isTemporary(fileName) && !fileName.startsWith('__MACOSX/'));
  const matches = matcherOf(pattern ?? usualPattern(settings.format));
  const matching = files.filter(({ fileName }) => matches(fileName) || matches(posix.basename(fileName)));
  const taken = matching.length > 0 || pattern !== undefined ? matching : files;
  if (files.length === 0) throw new Refusal('it is a zip archive without files. Have it sent again.');
  if (taken.length === 0)
    throw new Refusal(`member_pattern takes none of its files, such as ${files[0]?.fileName}. Correct it.`);
  const names = new Set<string>();
  for (const { fileName } of taken) {
    if (names.has(fileName)) throw new Refusal(`it holds two files named ${fileName}. Have it sent again.`);
    names.add(fileName);
  }
  return {
    taken: taken.toSorted((one, other) => one.getLastModDate().getTime() - other.getLastModDate().getTime()),
    passedOver: pattern === undefined ? files.map(({ fileName }) => fileName).filter((name) => !names.has(name)) : [],
  };
}

export function extract(zip: Zip, entry: Entry, to: string): Promise<void> {
  return pipeline(zip.bytesOf(entry), createWriteStream(to));
}
