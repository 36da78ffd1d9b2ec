import { type Edit, inOrder, matchesIn, partOf, replacing, type Span } from '../blanking/edits.js';
import type { LineActions } from '../blanking/grid.js';
import type { BlankJob } from '../blanking/job.js';
import { rewriteText } from '../blanking/rewrite-text.js';
import type { Scrubber } from '../blanking/scrubber.js';
import { textPieces } from '../shared/text/encoding.js';
import { charactersOf, type Field } from './alignment.js';

const LINE = /[^\r\n]*(?:\r\n|\n|\r)|[^\r\n]+/g;

export async function blankFixedWidth(job: BlankJob, target: string): Promise<void> {
  const { request, grid, scrubber } = job;
  const fields = request.settings.fixed_width_options?.columns ?? [];
  const edits: Edit[] = [];
  let number = 0;
  for await (const lines of lineSpans(textPieces(request)))
    for (const line of lines) edits.push(...lineEdits(line, fields, grid.actionsAt(++number), scrubber));
  await rewriteText(request, edits, target);
}

/** Fills an edit of `span` up with spaces, so that what follows it stays in its columns. */
export function padded({ start, end, text }: Edit, span: Span): Edit {
  const { length } = charactersOf(span.raw.slice(start - span.start, end - span.start));
  return { start, end, text: text.slice(0, length).padEnd(length) };
}

/** Columns need no space between them, so a word also ends where digits begin. */
export function scrubbedWords(span: Span, scrubber: Scrubber): Edit[] {
  const betweenNumbers = matchesIn(span, /\D{4,}/g).flatMap((part) => scrubber.long.edits(part));
  return [...scrubber.edits(span), ...betweenNumbers];
}

/** Each line without its end, and without the form feed that starts a page. */
async function* lineSpans(pieces: AsyncIterable<string>): AsyncIterable<Span[]> {
  const bare = (line: Span): Span => partOf(line, line.raw[0] === '\f' ? 1 : 0, line.raw.search(/[\r\n]|$/));
  let rest: Span = { start: 0, raw: '' };
  for await (const piece of pieces) {
    const lines = matchesIn({ start: rest.start, raw: rest.raw + piece }, LINE);
    rest = lines.pop() ?? rest;
    yield lines.map(bare);
  }
  yield [bare(rest)];
}

function lineEdits(line: Span, fields: readonly Field[], actionAt: LineActions, scrubber: Scrubber): Edit[] {
  const offsetOf = offsetsIn(line.raw);
  const cells = fields.map(({ start, width }, position) => ({
    span: partOf(line, offsetOf(start - 1), offsetOf(start - 1 + width)),
    action: actionAt(position),
  }));
  // A header need not keep to the columns.
  if (actionAt(fields.length) === 'keep') return [];
  const edits = cells.flatMap(({ span, action }) => {
    if (action === 'empty') return span.raw === '' ? [] : [replacing(span, '')];
    return action === 'scrub' ? scrubber.edits(span) : [];
  });
  let from = 0;
  const kept = cells.filter(({ action }) => action !== 'scrub').map(({ span }) => span);
  for (const { start, raw } of [...kept.sort((one, other) => one.start - other.start), partOf(line, line.raw.length)]) {
    const between = partOf(line, from, start - line.start);
    if (between.raw.trim() !== '') edits.push(...scrubbedWords(between, scrubber));
    from = Math.max(from, start - line.start + raw.length);
  }
  return inOrder(edits).map((edit) => padded(edit, line));
}

/** Where each character starts, counted as the reader counts them. */
function offsetsIn(text: string): (character: number) => number {
  if (charactersOf(text) === text) return (character) => Math.min(character, text.length);
  const offsets = [...text.matchAll(/\P{M}\p{M}*|\p{M}+/gu)].flatMap(({ 0: letter, index }) =>
    Array.from(letter.normalize('NFC'), () => index),
  );
  return (character) => offsets[character] ?? text.length;
}
