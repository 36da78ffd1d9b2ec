import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import type { TextRequest } from '../../reading.js';
import { Refusal, refuseUnlessStored } from '../../reading.js';
import { otherCodePage, WESTERN, type Word } from './detect.js';

const REPLACEMENT = '\ufffd';

// These patterns look at bytes, one character each.
const HIGH_BYTES = /[\x80-\xff]+/g;
const UTF8_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;
/** Valid UTF-8 that Windows-1252 text does not form by chance. */
const SURELY_UTF8 = /^(?:[\xc2\xc3]|\xe2[\x80-\x88]|.{6})/;

/** What another code page looks like when it is read as Windows-1252. */
const NOT_WESTERN = [
  /[\ufffdƒ]/,
  // Whole words of accented letters: Cyrillic, Greek, Hebrew, Arabic, Chinese, Japanese or Korean.
  /(?=[^\0-\x7f]*[^\0-\x7fåäöæøéüñßÅÄÖÆØÉÜÑ€£\xa0–—“”…])[^\0-\x7f\xa0]{4}/,
  // Signs inside a word: Central European, DOS or Mac letters.
  /\p{L}[‚„†‡ˆ‰˜¡¢£¤¥¦§¨¬¯±³¶¸¹¼¾¿”]\p{L}|[£¥¯³¹¼¾]\p{Ll}{2}|\p{Ll}[ŒŠŽŸ¹¾]|\p{Ll}{3}³/u,
  // Swedish and German from a Mac.
  /(?<![\p{L}\d.] ?)[…€][b-df-hj-np-t]\p{Ll}|[bdfghjlmstv][lr]?š[dghmrs]/u,
];
const MOST_ODD_SHARE = 0.2;
const MOST_WORDS = 3000;
const LONGEST_WORD = 40;

/** The code pages that show the byte of a backslash as their currency's sign. */
const CURRENCY_SIGNS: readonly (readonly [RegExp, string])[] = [
  [/s(hift)?.?jis|932|31j|kanji|euc.?jp/i, '¥'],
  [/euc.?kr|949|ks.?c/i, '₩'],
];

export function isKnown(encoding: string): boolean {
  return iconv.encodingExists(encoding);
}

/** Files that are called Latin-1 are written as Windows-1252, which adds the euro sign and typographic quotes. */
export function asWritten(encoding: string): string {
  return /^(latin-?1|iso-?8859-?1)$/i.test(encoding) ? WESTERN : encoding;
}

/** A backslash stays one where it is not before an amount, as in a path. */
export async function* withCurrencySign(encoding: string, pieces: AsyncIterable<string>): AsyncIterable<string> {
  const sign = CURRENCY_SIGNS.find(([names]) => names.test(encoding))?.[1];
  if (sign === undefined) return yield* pieces;
  let held = '';
  for await (const piece of pieces) {
    const text = (held + piece).replace(/(?<![\w:.\\])\\(?= *-?\d)/g, sign);
    held = /[\s\S]?(?:\\ *-?)?$/.exec(text.slice(-LONGEST_WORD))?.[0] ?? '';
    yield text.slice(0, text.length - held.length);
  }
  yield held;
}

export async function* decodeAs(
  encoding: string,
  pieces: AsyncIterable<Buffer>,
  undecodable?: (line: number) => Refusal,
): AsyncIterable<string> {
  if (!isKnown(encoding)) {
    throw new Refusal(`csv_options.encoding is "${encoding}", which is not known. Use a name such as windows-1250.`);
  }
  const decoder = iconv.getDecoder(asWritten(encoding));
  let line = 1;
  const checked = (text: string): string => {
    if (!undecodable) return text;
    const bad = text.indexOf(REPLACEMENT);
    line += lineEnds(bad < 0 ? text : text.slice(0, bad));
    if (bad >= 0) throw undecodable(line);
    return text;
  };
  for await (const piece of pieces) yield checked(decoder.write(piece));
  yield checked(decoder.end() ?? '');
}

/** Reads Windows-1252, alone or mixed into UTF-8, and refuses bytes that make no sense as either. */
export async function* decodeWestern(bytes: () => AsyncIterable<Buffer>, request: TextRequest): AsyncIterable<string> {
  const mixed = await survey(bytes(), request);
  for await (const piece of bytes()) {
    yield mixed ? piece.toString('latin1').replace(UTF8_OR_STRAY, decodeCharacter) : iconv.decode(piece, WESTERN);
  }
}

function decodeCharacter(character: string): string {
  const bytes = Buffer.from(character, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, WESTERN);
}

/** Tells whether part of the file is UTF-8. */
async function survey(pieces: AsyncIterable<Buffer>, request: TextRequest): Promise<boolean> {
  let mixed = false;
  let runs = 0;
  let oddRuns = 0;
  let example: Word | undefined;
  const words = new Map<string, Word>();
  let line = 1;
  for await (const piece of pieces) {
    const [bytes, western] = [piece.toString('latin1'), iconv.decode(piece, WESTERN)];
    let counted = 0;
    for (const { 0: run, index } of bytes.matchAll(HIGH_BYTES)) {
      if (SURELY_UTF8.test(run) && isUtf8(piece.subarray(index, index + run.length))) {
        mixed = true;
        continue;
      }
      runs++;
      const near = western.slice(Math.max(0, index - 3), index + Math.min(run.length, 20) + 2);
      const isOdd = NOT_WESTERN.some((pattern) => pattern.test(near));
      if (isOdd) oddRuns++;
      if (words.size >= MOST_WORDS && (example || !isOdd)) continue;
      line += lineEnds(bytes.slice(counted, index));
      counted = index;
      const word = { bytes: Buffer.from(wordAt(bytes, index), 'latin1'), line };
      if (isOdd) example ??= word;
      if (!words.has(word.bytes.toString('latin1'))) words.set(word.bytes.toString('latin1'), word);
    }
    line += lineEnds(bytes.slice(counted));
  }
  const isSenseless = oddRuns > runs * MOST_ODD_SHARE;
  const other = await otherCodePage([...words.values()], isSenseless);
  const word = other?.example ?? example;
  if (!word || !(other || isSenseless)) return mixed;
  const read = (encoding: string): string => JSON.stringify(iconv.decode(word.bytes, encoding));
  const advice = other
    ? `Set csv_options.encoding to ${other.encoding} if that should be ${read(other.encoding)}, or else to the right code page, which may be ${WESTERN}.`
    : 'Set csv_options.encoding, such as windows-1250, windows-1251, shift_jis, gbk, cp850 or macintosh.';
  const message = `it is not UTF-8, and does not look like Windows-1252 (line ${word.line} would read ${read(WESTERN)}). ${advice}`;
  if (isSenseless) throw new Refusal(message);
  refuseUnlessStored(message, request);
  return mixed;
}

function wordAt(bytes: string, index: number): string {
  const before = /[A-Za-z\x80-\xff]*$/.exec(bytes.slice(Math.max(0, index - LONGEST_WORD), index))?.[0] ?? '';
  // In Shift_JIS and Big5, a character's second byte may be a plain one.
  return (
    before +
    (/^(?:[\x80-\xff][@-~]?|[A-Za-z])*/.exec(bytes.slice(index, index + LONGEST_WORD))?.[0] ?? '').replace(/[|]$/, '')
  );
}

function lineEnds(text: string): number {
  return text.split('\n').length - 1;
}
