import { Refusal } from '../reading.js';
import type { Archive } from './archive.js';
import { columnPosition, type SheetRow } from './sheet.js';

const MOST_RANGES = 1_000_000;
const RANGE = /<(?:\w+:)?mergeCell\s[^>]*?ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)["']/g;
const LONGEST_TAG = 200;

/** Cells of one column that are shown as one. */
export interface MergedRange {
  readonly position: number;
  readonly first: number;
  readonly last: number;
}

/** They are listed after the rows, so they take a pass of their own. A search costs far less than parsing twice. */
export async function mergedRanges(archive: Archive, part: string): Promise<MergedRange[]> {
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

/** Gives a merged cell's value to each of its rows. A row with nothing of its own is blank, and is not among them. */
export async function* withMergedValues(
  batches: AsyncIterable<SheetRow[]>,
  ranges: readonly MergedRange[],
  headerIndex: number,
): AsyncIterable<SheetRow[]> {
  const open = new Map<number, { readonly last: number; readonly from: SheetRow }>();
  let [next, index] = [0, 0];
  for await (const rows of batches) {
    for (const row of rows) {
      for (const [position, { last, from }] of open) {
        if (last < row.number) open.delete(position);
        else if (!row.cells[position]) {
          while (row.cells.length < position) row.cells.push('');
          row.cells[position] = from.cells[position] ?? '';
          row.faults.push(...from.faults.filter(([at]) => at === position));
        }
      }
      // A heading that reaches down is no value.
      const isRecord = index++ > headerIndex;
      for (let range = ranges[next]; range && range.first <= row.number; range = ranges[++next])
        if (isRecord && range.first === row.number) open.set(range.position, { last: range.last, from: row });
    }
    yield rows;
  }
}
