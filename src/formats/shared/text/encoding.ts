import { isUtf8 } from 'node:buffer';
import { bytePieces, readBytes, startsWith } from '../../bytes.js';
import type { TextRequest } from '../../reading.js';
import { Refusal } from '../../reading.js';

const BYTE_ORDER_MARKS: readonly (readonly [hex: string, encoding: string])[] = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];
const START_BYTES = 512;
const GLANCE_BYTES = 8 * 1024;
const STATED = /^\s*<\?xml\s[^>]*encoding=["']([\w-]+)|<meta\s[^>]*charset=["']?([\w-]+)/i;

/** UTF-16 or UTF-32, known by a byte-order mark or by the zero byte beside each plain letter. */
export function wideEncoding(bytes: Buffer): string | undefined {
  const marked = BYTE_ORDER_MARKS.find(([hex]) => startsWith(bytes, hex));
  if (marked) return marked[1];
  const start = bytes.subarray(0, START_BYTES);
  const [even = 0, odd = 0] = [0, 1].map((side) => start.filter((byte, at) => byte === 0 && at % 2 === side).length);
  if (Math.abs(even - odd) <= start.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/** The start of a file, good enough to see its plain letters whatever the encoding. */
export function startText(path: string): string {
  const start = readBytes(path, 0, GLANCE_BYTES);
  const text = start.toString('latin1');
  return (wideEncoding(start) ? text.replaceAll('\0', '') : text).replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)+/, '');
}

/** The code page that XML or a web page names. One that says UTF-8 and is not is left to detection. */
export function statedEncoding(path: string): string | undefined {
  const [, declaration, meta] = STATED.exec(startText(path)) ?? [];
  const name = declaration ?? meta;
  return name && !/^(utf|us-ascii|ascii|unicode)/i.test(name) ? name : undefined;
}

/** The whole file as text, a piece at a time. The encoding is settled first, from all of its bytes. */
export async function* textPieces(request: TextRequest, stated?: string): AsyncIterable<string> {
  let atStart = true;
  for await (const text of decode(request, stated)) {
    yield atStart ? text.replace(/^\ufeff+/, '') : text;
    atStart = false;
  }
}

async function* decode(request: TextRequest, stated?: string): AsyncIterable<string> {
  const { path, settings, signal } = request;
  const bytes = (): AsyncIterable<Buffer> => wholeCharacters(bytePieces(path, signal));
  const start = readBytes(path, 0, START_BYTES);
  const wide = wideEncoding(start);
  // Text in a code page is all but never valid UTF-8, so a declared one gives way when a file was saved anew.
  const isUnicode = !wide && (await isAllUtf8(bytes()));
  const { encoding } = settings.csv_options;
  if (isUnicode && encoding === undefined) return yield* asUtf8(bytes());
  const { decodeAs, decodeWestern, isKnown, withCurrencySign } = await import('./code-pages.js');
  const declared = encoding ?? (stated && isKnown(stated) ? stated : undefined);
  if (wide) return yield* decodeAs(wide, bytes());
  if (declared === undefined || (!isUnicode && startsWith(start, 'efbbbf')))
    return yield* decodeWestern(bytes, request);
  const text = isUnicode ? asUtf8(bytes()) : decodeAs(declared, bytes(), undecodable(declared));
  yield* settings.csv_options.escape === '\\' ? text : withCurrencySign(declared, text);
}

async function* asUtf8(pieces: AsyncIterable<Buffer>): AsyncIterable<string> {
  for await (const piece of pieces) yield piece.toString();
}

function undecodable(encoding: string): (line: number) => Refusal {
  return (line) => new Refusal(`line ${line} is not ${encoding} text. Correct or remove csv_options.encoding.`);
}

async function isAllUtf8(pieces: AsyncIterable<Buffer>): Promise<boolean> {
  for await (const piece of pieces) if (!isUtf8(piece)) return false;
  return true;
}

/** Moves the ends of the pieces so that none falls inside a UTF-8 character. */
async function* wholeCharacters(pieces: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const piece of pieces) {
    const bytes = held.length === 0 ? piece : Buffer.concat([held, piece]);
    const last = bytes.subarray(-3);
    const lead = (last.at(-1) ?? 0) < 0x80 ? -1 : last.findLastIndex((byte) => byte >= 0xc0);
    const end = lead < 0 ? bytes.length : bytes.length - last.length + lead;
    held = bytes.subarray(end);
    if (end > 0) yield bytes.subarray(0, end);
  }
  if (held.length > 0) yield held;
}
