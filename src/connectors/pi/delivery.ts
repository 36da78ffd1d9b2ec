import fs from 'node:fs/promises';
import type { Inbox } from '../../feeds/ingest/source.js';
import { csvField } from '../shared/extraction.js';
import { before, DAY_MS, earlier, type Instant, instantAt } from './time.js';

/** What a PI feed remembers between runs. */
interface Cursor<State> {
  readonly pi: string;
  /** The ingestion_timestamp of its delivery, in milliseconds. */
  readonly stamp: number;
  readonly state: State;
}

export interface Extraction<State> {
  readonly read: string;
  readonly columns: readonly string[];
  /** Writes what is new since `last`, as CSV lines without their ends, and gives the state to resume from. */
  run(last: State | undefined, write: (lines: readonly string[]) => Promise<void>): Promise<State>;
}

/** Lands one CSV file, unless there is nothing new. Each row ends in the time at which it was asked for. */
export function deliver<State>(inbox: Inbox, { read, columns, run }: Extraction<State>): Promise<void> {
  const isOurs = inbox.cursor?.startsWith(`{"pi":"${read}"`);
  const last: Cursor<State> | undefined = isOurs ? JSON.parse(inbox.cursor ?? '') : undefined;
  // Silver keeps the highest stamp, so a clock that was set back must not lower it.
  const stamp = Math.max(Date.now(), (last?.stamp ?? 0) + 1);
  const modifiedAt = new Date(stamp);
  const ending = `,${modifiedAt.toISOString()}\n`;
  const name = `${inbox.feed.contract.document_type}_${modifiedAt.toISOString().replace(/[-:.]/g, '')}.csv`;

  return inbox.receive({ name, modifiedAt, ranksByArrival: true }, async (to) => {
    const file = await fs.open(to, 'w');
    let isEmpty = true;
    try {
      await file.appendFile(`${columns.join(',')},ingestion_timestamp\n`);
      const state = await run(last?.state, async (lines) => {
        if (lines.length === 0) return;
        isEmpty = false;
        await file.appendFile(lines.join(ending) + ending);
      });
      return { discard: isEmpty, cursor: JSON.stringify({ pi: read, stamp, state } satisfies Cursor<State>) };
    } finally {
      await file.close();
    }
  });
}

export type Cell = string | number | boolean | null | undefined;

export function csvLine(cells: readonly Cell[]): string {
  return cells.map((cell) => (typeof cell === 'string' ? csvField(cell) : cell)).join(',');
}

/** How far something has been read. */
export interface Progress {
  readonly high: Instant;
  /** The start_offset_days that it has been read back to. */
  readonly days: number;
}

export interface Window {
  readonly start_offset_days: number;
  readonly look_back: number;
}

/** The offset applies only on the first run and when it is raised, so a pause of any length leaves no gap. */
export function startOf(last: Progress | undefined, { start_offset_days, look_back }: Window, now: number): Instant {
  const first = instantAt(now - start_offset_days * DAY_MS);
  if (!last) return first;
  const resumed = before(last.high, look_back);
  return start_offset_days > last.days ? earlier(first, resumed) : resumed;
}
