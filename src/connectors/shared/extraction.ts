import type { Fetched, Inbox, ListedFile } from '../../feeds/ingest/source.js';
import type { Feed } from '../../project/feeds.js';
import { formatMark, type Mark, parseMark } from './watermark.js';

/** What an incremental feed remembers between runs. */
interface Cursor {
  /** A digest of what was asked for. When that changes, the feed starts over. */
  readonly scope: string;
  /** The highest value extracted. */
  readonly high?: string;
  /** A digest of the rows that the next run would extract again. */
  readonly overlap?: string;
}

/** A feed's block of settings. Loading the project has already checked that it is there. */
export function settingsOf<Block extends keyof Feed['source']>(
  feed: Feed,
  block: Block,
): NonNullable<Feed['source'][Block]> {
  const settings = feed.source[block];
  if (!settings) throw new Error(`${feed.name} has no ${block} settings`);
  return settings;
}

export function lastHigh(inbox: Pick<Inbox, 'cursor'>, scope: string): Mark | undefined {
  // The feed may have read from another kind of source before, whose cursor has another form.
  const cursor: Partial<Cursor> = inbox.cursor?.startsWith('{"scope"') ? JSON.parse(inbox.cursor) : {};
  return cursor.scope === scope && cursor.high !== undefined ? parseMark(cursor.high) : undefined;
}

export function cursorText(scope: string, high: Mark | undefined, overlap?: string): string {
  return JSON.stringify({ scope, high: high && formatMark(high), overlap } satisfies Cursor);
}

/**
 * An extraction is one delivery, so a document's lines land together or not at all. It is named for its start, so a
 * repeat gets the same name and is dropped if its bytes are the same. A feed with a file date takes daily snapshots,
 * so its extractions are also named for the day.
 */
export function extractionFile({ contract, source }: Feed, start?: Mark): ListedFile {
  const now = new Date();
  const day = source.document.file_date ? `_${now.toISOString().slice(0, 10)}` : '';
  const from = start ? `_from_${formatMark(start).replaceAll(':', '')}` : '';
  return {
    name: `${contract.document_type}${day}${from}.${source.document.format}`,
    modifiedAt: now,
    ranksByArrival: true,
  };
}

/** An empty extraction lands only where each delivery replaces the last. */
export function extracted({ contract }: Feed, records: number | undefined, cursor?: string): Fetched {
  return records === 0 && contract.cdc.mode !== 'latest_file' ? { discard: true } : { cursor };
}

export function csvField(value: string): string {
  return /[",\r\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value;
}
