import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { expect } from 'vitest';
import yauzl from 'yauzl';
import { blankFile, scrubFile } from '../../src/formats/blank.js';
import { inFolder, read, requestIn } from './read.js';

/** `cells` is `{ row: [column] }`. Gives the new file's bytes, or false. */
export function blank(content, options, cells, values = []) {
  return inFolder(async (folder) => {
    const [{ request }, target] = [requestIn(folder, content, options), join(folder, 'target')];
    const named = new Map(Object.entries(cells).map(([row, columns]) => [Number(row), columns]));
    const isDone = await blankFile(request, { cells: named, values }, target);
    expect(existsSync(target)).toBe(isDone);
    expect(readdirSync(request.scratchDir)).toEqual([]);
    return isDone && readFileSync(target);
  });
}

/** As `blank`, and expects the file to read as before, on the same lines, but for those cells. */
export async function blanked(content, options, cells, values = []) {
  const bytes = await blank(content, options, cells, values);
  expect(bytes).not.toBe(false);
  const [before, after] = [await read(content, options), await read(bytes, options)];
  const shown = ({ all, columns }, emptied) =>
    all.map((row, index) =>
      row.at(-2) === null
        ? columns.map((name, at) => (emptied[index + 1]?.includes(name) ? null : row[at] || null))
        : row.at(-2).split(':')[0],
    );
  expect(after.columns).toEqual(before.columns);
  expect(shown(after, {})).toEqual(shown(before, cells));
  expect(after.sourceLines).toEqual(before.sourceLines);
  return bytes;
}

/** Gives the new file's bytes, or why there is none. */
export function scrub(content, values, options = {}) {
  return inFolder(async (folder) => {
    const target = join(folder, 'target');
    const result = await scrubFile(requestIn(folder, content, options).request, values, target);
    expect(existsSync(target)).toBe(result === 'scrubbed');
    return result === 'scrubbed' ? readFileSync(target) : result;
  });
}

/** The text of each file in a zip archive, by its name. */
export async function partsOf(bytes) {
  const [zip, parts] = [await yauzl.fromBufferPromise(bytes), {}];
  for await (const entry of zip.eachEntry())
    parts[entry.fileName] = (await buffer(await zip.openReadStreamPromise(entry))).toString();
  return parts;
}
