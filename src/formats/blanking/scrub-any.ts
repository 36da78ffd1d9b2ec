import { readBytes, startsWith } from '../bytes.js';
import { blankOds } from '../ods/blank.js';
import { scrubParquet } from '../parquet/scrub.js';
import { type ReadRequest, Refusal } from '../reading.js';
import { scratchPath } from '../scratch-file.js';
import { wideEncoding } from '../shared/text/encoding.js';
import { binarySignature, isZip } from '../signatures.js';
import { blankXlsx } from '../xlsx/blank.js';
import { Zip } from '../zip.js';
import { Grid, PlaceRecorder } from './grid.js';
import { scrubText } from './scrub-text.js';
import type { Scrubber } from './scrubber.js';
import { expectNoValues, rewriteWorkbook } from './workbook.js';

const GLANCE_BYTES = 8 * 1024;
/** Text has hardly any control characters. Bytes that are packed or encrypted have one in ten. */
const MOST_CONTROL_SHARE = 0.02;
/** What macOS notes of a file that it packs. */
const APPLE_DOUBLE = '00051607';

/** Takes the values out of an unpacked file of any kind. Gives the file's own path if it has none of them. */
export async function scrubAny(request: ReadRequest, scrubber: Scrubber): Promise<string> {
  const target = await scratchPath(request.scratchDir, 'scrubbed');
  return (await scrubTo(request, scrubber, target)) ? target : request.path;
}

async function scrubTo(request: ReadRequest, scrubber: Scrubber, target: string): Promise<boolean> {
  const { path } = request;
  const [signature, start] = [binarySignature(path), readBytes(path, 0, GLANCE_BYTES)];
  if (signature?.format === 'parquet') return scrubParquet(request, scrubber, target);
  if (isZip(path)) return scrubWorkbook(request, scrubber, target);
  if (startsWith(start, APPLE_DOUBLE)) {
    await expectNoValues(path, scrubber);
    return false;
  }
  if (signature || !isText(start)) throw new Refusal('it cannot be searched.');
  return scrubText(request, scrubber, target);
}

/** A job without rows has every cell searched as it is shown, so a date is found although it is stored as a number. */
async function scrubWorkbook(request: ReadRequest, scrubber: Scrubber, target: string): Promise<boolean> {
  const zip = await Zip.open(request);
  zip.close();
  if (zip.document !== 'xlsx' && zip.document !== 'ods') throw new Refusal('it cannot be searched.');
  const [cells, malformed] = [new Map<number, string[]>(), new Set<number>()];
  const job = {
    request,
    columns: [],
    cells,
    malformed,
    scrubber,
    grid: new Grid(new PlaceRecorder(), [], cells, malformed),
  };
  try {
    return await (zip.document === 'xlsx' ? blankXlsx : blankOds)(job, target);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // Its parts may still be sound, each on its own.
    return rewriteWorkbook(request, scrubber, target);
  }
}

/** Old exports pad with NUL, and some separate their fields with 01 or 1F. */
function isText(start: Buffer): boolean {
  const controls = start.filter((byte) => (byte > 1 && byte < 9) || (byte > 13 && byte < 26));
  return wideEncoding(start) !== undefined || controls.length <= start.length * MOST_CONTROL_SHARE;
}
