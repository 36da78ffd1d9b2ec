import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { readBytes } from '../bytes.js';
import { recordBatches } from '../json/records.js';
import { MIB } from '../limits.js';
import { numberText } from '../numbers.js';
import type { ReadRequest } from '../reading.js';
import { scratchPath } from '../scratch.js';
import { LineRecorder, type SourceLines } from '../source-lines.js';
import { Survey, type Verdict } from './survey.js';

const END_BYTES = 64 * 1024;
const LINE_FEED = 0x0a;
const LONGEST_TOMBSTONE = '{"schema": null, "payload": null}\r'.length;
const MAY_HAVE_LONG_FRACTION = /\d{8}\.\d|\d\.\d{8}/;
const STRING_OR_FRACTION = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d+(?:\.\d+(?:e[-+]?\d+)?)?/gi;
const DIGITS_IN_A_DOUBLE = 15;

/** A file with one JSON value on each line. */
interface EventFile {
  readonly path: string;
  readonly size: number;
  /** The survey saw only its ends, so the SQL fails on any line that is unlike those. */
  readonly isSampled: boolean;
}

export interface Surveyed {
  readonly file: EventFile;
  readonly survey: Survey;
  readonly lines?: SourceLines;
}

/** A file that looks clean at both ends goes to DuckDB as it is. */
export async function sampleEnds(request: ReadRequest): Promise<Surveyed | undefined> {
  const { path, settings, isMicroBatch } = request;
  const { size } = await stat(path);
  const start = readBytes(path, 0, Math.min(size, END_BYTES));
  const end = size > END_BYTES ? readBytes(path, size - END_BYTES, END_BYTES) : undefined;
  const ends = end
    ? [start.subarray(0, start.lastIndexOf(LINE_FEED) + 1), end.subarray(end.indexOf(LINE_FEED) + 1)]
    : [start];
  if (!ends.every((bytes) => isUtf8(bytes))) return undefined;
  const survey = new Survey(settings);
  for (const line of ends.flatMap((bytes) => bytes.toString().split(/\r?\n/)).filter(Boolean)) {
    if (line.includes('\r') || typeof judge(line, survey) === 'object') return undefined;
  }
  if (!survey.hasRows) return undefined;
  return { file: { path, size, isSampled: true }, survey, lines: isMicroBatch ? undefined : await longLines(request) };
}

/** Leaves out blank lines and bare tombstones. With other lines that are no event, the count is off and none is told. */
async function longLines({ path, scratchDir, signal }: ReadRequest): Promise<SourceLines | undefined> {
  const recorder = new LineRecorder(scratchDir);
  let [line, start] = [1, 0];
  for await (const chunk of createReadStream(path, { highWaterMark: MIB, signal }) as AsyncIterable<Buffer>) {
    for (let end = chunk.indexOf(LINE_FEED); end >= 0; end = chunk.indexOf(LINE_FEED, start)) {
      if (end - start > LONGEST_TOMBSTONE) recorder.add(line);
      line++;
      start = end + 1;
    }
    start -= chunk.length;
    await recorder.flush();
  }
  if (-start > LONGEST_TOMBSTONE) recorder.add(line);
  return recorder.finish();
}

/** Looks at every record, and copies the feed's own to clean lines. A bad one becomes a line that says why. */
export async function copyClean(request: ReadRequest): Promise<Surveyed> {
  const survey = new Survey(request.settings);
  const path = await scratchPath(request.scratchDir, 'jsonl');
  const copy = await open(path, 'w');
  const recorder = new LineRecorder(request.scratchDir);
  let size = 0;
  try {
    for await (const records of recordBatches(request)) {
      const lines = records.map(({ text, line: place, problem }) => {
        const line = withoutKey(text.trim());
        const verdict = problem === undefined ? judge(line, survey) : { problem };
        if (verdict === 'other') return '';
        recorder.add(place);
        return `${verdict === 'event' ? withExactFractions(line, request) : JSON.stringify({ poison: verdict.problem, raw: text })}\n`;
      });
      const bytes = Buffer.from(lines.join(''));
      await copy.writeFile(bytes);
      await recorder.flush();
      size += bytes.length;
    }
  } finally {
    await copy.close();
  }
  return { file: { path, size, isSampled: false }, survey, lines: await recorder.finish() };
}

export function judge(line: string, survey: Survey): Verdict {
  try {
    // Half of a character is valid to JavaScript, but not to DuckDB.
    if (/\\ud[89a-f]/i.test(line))
      JSON.parse(line, (key, value) => [encodeURI(key), typeof value === 'string' && encodeURI(value), value][2]);
    return survey.look(JSON.parse(line));
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof URIError)) throw error;
    return { problem: error instanceof URIError ? 'has half of a character' : 'is not valid JSON' };
  }
}

/** Kafka's console consumer can put the key and a tab before each value, and a list made into lines leaves commas. */
export function withoutKey(text: string): string {
  return text.replace(/^[^\t\n]*[^\s,:{[]\t(?=\{|null$)/, '').replace(/(?<=\}),$/, '');
}

/** Puts the record on one line, with each fraction that a double could not hold as text. */
function withExactFractions(record: string, { settings }: ReadRequest): string {
  const line = record.replace(/[\r\n]+/g, ' ');
  if (!MAY_HAVE_LONG_FRACTION.test(line)) return line;
  return line.replace(STRING_OR_FRACTION, (token) => {
    const isLong = token[0] !== '"' && token.includes('.') && token.replace(/\D/g, '').length > DIGITS_IN_A_DOUBLE;
    if (!isLong) return token;
    const plain = numberText(token, settings);
    return /^-?\d+$/.test(plain) ? plain : `"${plain}"`;
  });
}
