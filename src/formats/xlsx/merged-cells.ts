import { Refusal } from '../reading.js';
import type { Archive } from '../shared/sheet/archive.js';
import type { SheetRow } from '../shared/sheet/row.js';
import { columnPosition } from './sheet.js';

const MOST_RANGES = 1_000_000;
const RANGE = /<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)["']/g;
const LONGEST_TAG = 200;

/** Cells of one column that are shown as one. */
interface MergedRange {
  readonly position: number;
  readonly first: number;
  readonly last: number;
}

/** They are listed after the rows, so they take a pass of their own. A search costs far less than parsing twice. */
async function mergedRanges(archive: Archive, part: string): Promise<MergedRange[]> {
  const ranges: MergedRange[] = [];
  let rest = '';
  for await (const piece of archive.bytesOf(part)) {
    const text = rest + piece.toString('latin1');
    const end = text.lastIndexOf('>') + 1;
    rest = text.slice(end).slice(-LONGEST_TAG);
    if (!text.includes('mergeCell')) continue;
    for (const [, column = '', first, last] of text.slice(0, end).matchAll(RANGE))
      if (Number(last) > Number(first))
        ranges.push({ position: columnPosition(column), first: Number(first), last: Number(last) });
    if (ranges.length > MOST_RANGES)
      throw new Refusal(`it has more than ${MOST_RANGES.toLocaleString('en-US')} merged cells, the limit.`);
  }
  return ranges.sort((a, b) => a.first - b.first);
}

export async function* withMerges(
  archive: Archive,
  part: string,
  batches: AsyncIterable<SheetRow[]>,
): AsyncIterable<SheetRow[]> {
  const ranges = await mergedRanges(archive, part);
  let next = 0;
  for await (const rows of batches) {
    for (const row of rows)
      for (let range = ranges[next]; range && range.first <= row.number; range = ranges[++next])
        if (range.first === row.number) row.merges.push(range);
    yield rows;
  }
}
