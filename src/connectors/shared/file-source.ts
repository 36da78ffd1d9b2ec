import { plural } from '../../core/diagnostics.js';
import { isTemporary, matcherOf } from '../../core/file-pattern.js';
import { inParallel } from '../../core/limit.js';
import { isTransient } from '../../core/retry.js';
import type { Fetched, Finding, Inbox, ListedFile, Source } from '../../feeds/ingest/source.js';
import { usualPattern } from '../../formats/registry.js';
import type { DocumentSettings } from '../../project/document-schema.js';

/** How to list and fetch the files of a folder, an SFTP server or a bucket. */
export interface FileAccess<File extends ListedFile = ListedFile> {
  /** Proves that the root can be reached, and says where it is. */
  reach(): Promise<string>;
  /** The files in a folder under the root, named relative to that folder. */
  list(folder: string, recursive: boolean): AsyncIterable<File>;
  /** Proves that a file may be read. */
  probe(folder: string, file: File): Promise<void>;
  download(folder: string, file: File, to: string): Promise<Fetched | undefined>;
}

/** The root is there but the feed's folder is not, as before an entity's first delivery. */
export class MissingFolder extends Error {
  constructor(folder: string) {
    super(`the folder ${folder} does not exist, so nothing was delivered`);
  }
}

const DOWNLOADS_AT_ONCE = 4;
const OUTAGE_AFTER_FAILURES = 8;
const FILES_CHECKED = 1000;

/** `open` is called for each feed that is ingested, and without an inbox for a check. */
export function fileSource<File extends ListedFile>(
  open: (inbox?: Inbox) => FileAccess<File>,
  close?: () => void,
): Source {
  return {
    collect: (inbox) => collectFiles(open(inbox), inbox).catch((error) => inbox.lacksFolder(missingFolder(error))),
    async check(feed): Promise<Finding> {
      if (!feed) return { message: await open().reach() };
      return checkFiles(open(), feed.source.document).catch((error) => ({
        message: missingFolder(error),
        isWarning: true,
      }));
    },
    close: async (): Promise<void> => close?.(),
  };
}

/** Leaves a file that changed or vanished since it was listed for the next run. */
export function leaveForLater(inbox: Inbox | undefined, file: ListedFile): Fetched {
  inbox?.warn(`${file.name} is still being written or was moved, so it is left for the next run`);
  return { discard: true };
}

function missingFolder(error: unknown): string {
  if (error instanceof MissingFolder) return error.message;
  throw error;
}

async function collectFiles<File extends ListedFile>(access: FileAccess<File>, inbox: Inbox): Promise<void> {
  const { document } = inbox.feed.source;
  const { recursive, takes } = selectionOf(document);
  const files = access.list(document.path, recursive);
  let failuresInARow = 0;
  // The workers share one listing, so each file goes to one of them.
  await inParallel(DOWNLOADS_AT_ONCE, async () => {
    for await (const file of files) {
      inbox.signal?.throwIfAborted();
      if (!takes(file.name) || inbox.isUnchanged(file)) continue;
      try {
        await inbox.receive(file, (to) => access.download(document.path, file, to));
        failuresInARow = 0;
      } catch (error) {
        inbox.signal?.throwIfAborted();
        inbox.fail(file.name, error);
        if (isTransient((error as Error).cause) && ++failuresInARow >= OUTAGE_AFTER_FAILURES) {
          throw new Error('the source seems to be down, so its other files are left for the next run');
        }
      }
    }
  });
}

async function checkFiles<File extends ListedFile>(
  access: FileAccess<File>,
  document: DocumentSettings,
): Promise<Finding> {
  const { pattern, recursive, takes } = selectionOf(document);
  const files: File[] = [];
  for await (const file of access.list(document.path, recursive)) if (files.push(file) === FILES_CHECKED) break;
  const taken = files.filter(({ name }) => takes(name));
  const seen = `${files.length === FILES_CHECKED ? 'the first ' : ''}${plural(files.length, 'file')}`;
  if (taken[0]) {
    await access.probe(document.path, taken[0]);
    return { message: `${pattern} takes ${taken.length.toLocaleString('en-US')} of ${seen}` };
  }
  const message = files[0]
    ? `${pattern} takes none of ${seen}, such as ${files[0].name}; check document.file_pattern`
    : 'there are no files yet; if there should be, check document.path';
  return { message, isWarning: true };
}

interface Selection {
  readonly pattern: string;
  readonly recursive: boolean;
  takes(name: string): boolean;
}

function selectionOf({ file_pattern, format }: DocumentSettings): Selection {
  const pattern = file_pattern ?? usualPattern(format);
  const matches = matcherOf(pattern);
  return { pattern, recursive: /\/|\*\*/.test(pattern), takes: (name) => !isTemporary(name) && matches(name) };
}
