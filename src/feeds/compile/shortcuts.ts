import type { Shortcut } from '../../compile/nodes.js';
import { literal } from '../../core/sql.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { hasEvents } from './change-events.js';
import { deliveredSql, isEpoch, isParsed, spellingColumn, textColumn } from './typing.js';

// Each pattern is the first that its parse function tries, and each replacement is what that function then does.
const TEXT = '[!-~¡-ɏ](?:[ -~¡-ɏ]*[!-~¡-ɏ])?';
const DATE = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const TIMESTAMP = String.raw`${DATE}[ T](?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{1,9})?Z?`;

/** The parse functions take longer to plan than a small file takes to read, and most columns need none of them. */
export function shortcutsOf(feed: Feed): Shortcut[] {
  return feed.columns.filter(isParsed).flatMap((column) => {
    const plain = plainForm(column, feed);
    if (!plain) return [];
    const [pattern, call, replacement] = plain;
    const delivered = deliveredSql(column, feed);
    const replacements = { [`parse.text(${delivered})`]: `nullif(${delivered}, '')`, [call]: replacement };
    return { name: column.standardName, isPlain: matches(delivered, pattern), replacements };
  });
}

/** On some engines, trimming and normalizing text costs more than a look at whether any needs it. */
export function textShortcutsOf(feed: Feed): Shortcut[] {
  if (hasEvents(feed)) return [];
  const texts = feed.columns.filter((column) => column.mapping.source_column !== undefined && !isParsed(column));
  return texts.map((column) => {
    const delivered = deliveredSql(column, feed);
    const replacements = { [`parse.text(${delivered})`]: `nullif(${delivered}, '')` };
    const isTrimmedAscii = `${delivered} >= '!' and strlen(${delivered}) = length(${delivered}) and right(${delivered}, 1) >= '!'`;
    return { name: column.standardName, isPlain: `(${isTrimmedAscii}) or ${matches(delivered, TEXT)}`, replacements };
  });
}

function matches(delivered: string, pattern: string): string {
  return `regexp_full_match(${delivered}, ${literal(`${pattern}|`)})`;
}

function plainForm(column: FeedColumn, feed: Feed): [pattern: string, call: string, replacement: string] | undefined {
  const { kind, scale } = column.mapping.target_type;
  const text = textColumn(column);
  const spelt = `${text}, ${spellingColumn(column.standardName)}`;
  const asTimestamp = `try_cast(${text} as timestamp)`;
  if (isEpoch(column.mapping)) {
    return hasEvents(feed)
      ? [String.raw`\d{1,5}|\d{9,}|${TIMESTAMP}|${DATE}`, `parse.as_timestamp(${text}, null)`, asTimestamp]
      : undefined;
  }
  if (kind === 'date') return [DATE, `parse.as_date(${spelt})`, `try_cast(${text} as date)`];
  if (kind === 'timestamp') return [TIMESTAMP, `parse.as_timestamp(${spelt})`, asTimestamp];
  if (kind === 'boolean') return undefined;
  return scale === undefined || column.mapping.round !== false
    ? [String.raw`-?\d+(?:\.\d+)?`, `parse.any_number(${spelt})`, text]
    : [String.raw`-?\d+(?:\.\d{0,${scale}})?`, `parse.number(${spelt}, ${scale})`, text];
}
