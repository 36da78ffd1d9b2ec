import { Refusal } from '../../reading.js';
import { SAMPLE_ROWS } from '../table/header.js';
import type { Sheet, SheetRow } from './row.js';

const MAX_SHEETS = 1000;

/** A sheet's place in its workbook, with what is known of it so far. */
export interface Tab {
  readonly index: number;
  readonly name: string;
  hidden: boolean;
}

/** Each step gives some rows of one sheet, or none to say that it exists. */
export type SheetStream = AsyncIterable<readonly [Tab, readonly SheetRow[]]>;

/** For a workbook whose sheets follow each other in one text. One pass finds them all, with their first rows. */
export async function sheetsIn(stream: () => SheetStream): Promise<Sheet[]> {
  const firstRows = new Map<Tab, SheetRow[]>();
  for await (const [tab, rows] of stream()) {
    const first = firstRows.get(tab) ?? [];
    firstRows.set(tab, first);
    first.push(...rows.slice(0, SAMPLE_ROWS - first.length));
    if (firstRows.size > MAX_SHEETS) throw new Refusal(`it has more than ${MAX_SHEETS} sheets, the limit.`);
  }
  return Array.from(firstRows, ([{ index, name, hidden }, first]) => ({
    name,
    hidden,
    firstRows: () => [first],
    async *rows(): AsyncIterable<readonly SheetRow[]> {
      for await (const [tab, rows] of stream()) {
        if (tab.index > index) return;
        if (tab.index === index) yield rows;
      }
    },
  }));
}
