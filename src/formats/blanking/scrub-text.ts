import iconv from 'iconv-lite';
import { padded, scrubbedWords } from '../fixed-width/blank.js';
import { JSON_TEXT } from '../json/tree.js';
import { type ReadRequest, Refusal } from '../reading.js';
import { statedEncoding, textPieces } from '../shared/text/encoding.js';
import { type Edit, inOrder, partOf, type Span } from './edits.js';
import { MARKUP_TEXT, RUNS_JOINED } from './markup/scrub.js';
import { rewriteText } from './rewrite-text.js';
import type { Scrubber } from './scrubber.js';
import type { Syntax } from './syntax.js';

/** How much of one stretch is searched again with the next, for a value that lies across the two. */
const OVERLAP = 4096;
const WORD_END = /[\s,;"<>|]/;
const DOUBLED_QUOTES: Syntax = { escapes: /""/g, decode: () => '"' };
/** Those that a file is refused for, until its feed names one. */
const CODE_PAGES =
  'utf-8 win1250 win1251 win1252 win1253 win1254 win1255 win1256 win1257 iso88592 iso88595 iso88597 koi8r koi8u cp850 cp852 cp866 cp874 macintosh shiftjis eucjp euckr gbk big5';

/** Takes the values out of text of any format, however they are escaped. Gives whether it had any. */
export async function scrubText(request: ReadRequest, scrubber: Scrubber, target: string): Promise<boolean> {
  try {
    return await scrubDecoded(request, scrubber, target);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  // The encoding is not known, so the bytes are searched for the values in each that it may be.
  const { settings } = request;
  const asBytes = { ...settings, csv_options: { ...settings.csv_options, encoding: 'binary' } };
  return scrubDecoded({ ...request, settings: asBytes }, scrubber.with(scrubber.values.flatMap(bytesOf)), target);
}

function bytesOf(value: string): string[] {
  return CODE_PAGES.split(' ').flatMap((encoding) =>
    [value, value.toUpperCase()].flatMap((form) => {
      const bytes = iconv.encode(form, encoding);
      return iconv.decode(bytes, encoding) === form ? bytes.toString('latin1') : [];
    }),
  );
}

async function scrubDecoded(request: ReadRequest, scrubber: Scrubber, target: string): Promise<boolean> {
  const stated = statedEncoding(request.path);
  const isFixedWidth = request.settings.format === 'fixed_width';
  const edits: Edit[][] = [];
  for await (const span of overlapping(textPieces(request, stated))) {
    const escaped = [DOUBLED_QUOTES, JSON_TEXT, MARKUP_TEXT, RUNS_JOINED].flatMap((syntax) =>
      syntax.escapes && span.raw.search(syntax.escapes) >= 0 ? scrubber.edits(span, syntax) : [],
    );
    if (isFixedWidth) edits.push(inOrder(scrubbedWords(span, scrubber)).map((edit) => padded(edit, span)));
    else edits.push(escaped, scrubber.edits(span));
  }
  const all = edits.flat();
  if (all.length > 0) await rewriteText(request, all, target, stated);
  return all.length > 0;
}

/** Stretches that start and end between words. */
async function* overlapping(pieces: AsyncIterable<string>): AsyncIterable<Span> {
  let rest: Span = { start: 0, raw: '' };
  for await (const piece of pieces) {
    rest = { start: rest.start, raw: rest.raw + piece };
    const end = wordEndBefore(rest.raw, rest.raw.length);
    yield partOf(rest, 0, end);
    rest = partOf(rest, wordEndBefore(rest.raw, Math.max(0, end - OVERLAP)));
  }
  yield rest;
}

function wordEndBefore(text: string, place: number): number {
  for (let at = place; at > Math.max(0, place - OVERLAP); at--) if (WORD_END.test(text[at - 1] ?? '')) return at;
  return place > OVERLAP ? place : 0;
}
