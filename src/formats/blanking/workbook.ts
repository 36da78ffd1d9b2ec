import { readFile, writeFile } from 'node:fs/promises';
import { type ReadRequest, Refusal } from '../reading.js';
import { scratchPath } from '../scratch-file.js';
import { startText, textPieces } from '../shared/text/encoding.js';
import { isZip } from '../signatures.js';
import { Zip } from '../zip.js';
import { editMarkup, type MarkupEditor } from './markup/elements.js';
import { rewriteText } from './rewrite-text.js';
import { extractAll, type Member, writeZip } from './rewrite-zip.js';
import type { Scrubber } from './scrubber.js';

/** A picture of the first sheet, in which the values can be read. */
const THUMBNAIL = /^(docProps|Thumbnails)\/thumbnail\.\w+$/i;
const ONE_PIXEL = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAQAAAC1HAwCAAAAC0lEQVR42mNkYAAAAAYAAjCB0C8AAAAASUVORK5CYII=',
  'base64',
);

export interface PartEditors {
  /** By the part's name in lower case. A part without an editor is only searched for the values. */
  editorOf?(part: string): MarkupEditor | undefined;
  /** The part that is edited after the others. */
  readonly last?: string;
}

/** Writes every part of a zipped workbook again. Gives whether it found anything to change. */
export async function rewriteWorkbook(
  request: ReadRequest,
  scrubber: Scrubber,
  target: string,
  { editorOf, last }: PartEditors = {},
): Promise<boolean> {
  const zip = await Zip.open(request);
  const members = await extractAll(zip, request.scratchDir).finally(() => zip.close());
  const nameOf = ({ entry }: Member): string => entry.fileName.toLowerCase();
  const isLast = (member: Member): number => Number(nameOf(member) === last?.toLowerCase());
  const changed = new Map<Member, string>();
  for (const member of members.toSorted((one, other) => isLast(one) - isLast(other))) {
    const path = await rewritePart({ ...request, path: member.path }, scrubber, editorOf?.(nameOf(member)));
    if (path !== member.path) changed.set(member, path);
  }
  for (const { entry, path } of changed.size > 0 ? members : [])
    if (THUMBNAIL.test(entry.fileName)) await writeFile(path, ONE_PIXEL);
  await writeZip(
    members.map((member) => ({ ...member, path: changed.get(member) ?? member.path })),
    target,
  );
  return changed.size > 0;
}

async function rewritePart(request: ReadRequest, scrubber: Scrubber, editor?: MarkupEditor): Promise<string> {
  const { path } = request;
  if (!/^\s*</.test(startText(path))) {
    await expectNoValues(path, scrubber);
    return path;
  }
  const edits = await editMarkup(textPieces(request), scrubber, editor);
  if (edits.length === 0) return path;
  const target = await scratchPath(request.scratchDir, 'part');
  await rewriteText(request, edits, target);
  return target;
}

/** A macro, a picture or an embedded document cannot be edited. Short values are in any bytes by chance. */
export async function expectNoValues(path: string, { long }: Scrubber): Promise<void> {
  const bytes = await readFile(path);
  const isPacked = isZip(path) || bytes.toString('latin1', 0, 4) === '%PDF';
  const texts = [bytes.toString(), bytes.toString('latin1'), bytes.toString('utf16le'), bytes.toString('utf16le', 1)];
  if (isPacked || texts.some((text) => long.finds(text))) throw new Refusal('it has a part that cannot be edited.');
}
