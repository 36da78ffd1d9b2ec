import { stat } from 'node:fs/promises';
import { checkUnpackedSize } from '../limits.js';
import { type Reading, type ReadRequest, Refusal } from '../reading.js';
import { Archive } from '../shared/sheet/archive.js';
import { readSheets } from '../shared/sheet/read.js';
import { type SheetStream, sheetsIn } from '../shared/sheet/single-stream.js';
import { ContentHandler } from './content.js';

/** The most that LibreOffice and Excel have. */
const MAX_REPEATS = 1_048_576;
const ROWS_AT_ONCE = 100;

export function readOds(request: ReadRequest): Promise<Reading> {
  return Archive.use(request, async (archive) => {
    await archive.parse('META-INF/manifest.xml', {
      open(element) {
        if (element === 'encryption-data') throw new Refusal('it has a password. Save it without one.');
      },
    });
    return readSheets(await sheetsIn(() => rowsOf(archive, request)), request);
  });
}

async function* rowsOf(archive: Archive, { path, settings }: ReadRequest): SheetStream {
  const handler = new ContentHandler(settings);
  const { size } = await stat(path);
  let [repeated, unpacked] = [0, 0];
  for await (const _ of archive.parseInSteps('content.xml', handler)) {
    for (const { tab, row, times } of handler.found.splice(0)) {
      yield [tab, row ? [row] : []];
      if (!row) continue;
      // Equal rows and cells are stored once, so a small file could stand for any amount of text.
      repeated += times - 1;
      unpacked += times * (row.size + row.cells.length);
      if (repeated > MAX_REPEATS) throw new Refusal(`it repeats rows more than ${MAX_REPEATS} times, the limit.`);
      checkUnpackedSize(unpacked, size, settings);
      for (let done = 1; done < times; done += ROWS_AT_ONCE) {
        const length = Math.min(ROWS_AT_ONCE, times - done);
        yield [tab, Array.from({ length }, (_, at) => row.repeatedAt(row.number + done + at))];
      }
    }
  }
}
