import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { identifier, literal } from '../../warehouse/sql.js';
import { wordsIn } from '../sql-text.js';
import { hasNestedLines } from './record-number.js';
import { isParsed, textColumn } from './typing.js';

// SQL that keeps a part of a document from being taken for the whole.

/** True when a reject's reason is that the reader took it for totals or a note. */
export function isNoRecord(reason: string): string {
  return `coalesce(${reason} like '%, not a record', false)`;
}

export const LACKS_HEADER = 'is a line without its header values';
export const INCOMPLETE = 'is part of a version that was quarantined';

/** Whether each line of a document is a row of its own. */
export function hasLineRows(feed: Feed): boolean {
  return feed.columns.some(({ listPath }) => listPath) && !hasNestedLines(feed);
}

function delivered(feed: Feed, part: 'header' | 'line'): FeedColumn[] {
  return feed.columns.filter(
    ({ listPath, mapping }) => mapping.source_column !== undefined && !listPath === (part === 'header'),
  );
}

function isEmptySql(column: FeedColumn): string {
  if (isParsed(column)) return `${textColumn(column)} is null`;
  const fallback = column.mapping.default;
  return `${identifier(column.standardName)} ${typeof fallback === 'string' ? `= ${literal(fallback)}` : 'is null'}`;
}

/** True for a row with line values whose key and other header columns are all empty. */
export function lacksHeaderSql(feed: Feed): string | undefined {
  const [header, lines] = [delivered(feed, 'header'), delivered(feed, 'line')];
  if (!hasLineRows(feed) || header.length === 0 || lines.length === 0) return undefined;
  const keys = feed.columns.filter(({ standardName }) => feed.contract.cdc.key.includes(standardName));
  // An expression may make a key out of empty cells, as concat does.
  const isFromHeader = keys.some(({ standardName, mapping }) => {
    const reads = [standardName, ...wordsIn(mapping.expression?.toLowerCase() ?? '')];
    return header.some((column) => reads.includes(column.standardName));
  });
  const keyless = isFromHeader
    ? []
    : [`(${keys.map((key) => `${identifier(key.standardName)} is null`).join(' or ')})`];
  return `(${[...header.map(isEmptySql), ...keyless, `not (${lines.map(isEmptySql).join(' and ')})`].join(' and ')})`;
}

/** Whether such a row belongs to the document above. One empty cell, where the key is the whole header, is a missing key. */
export function holdsDocumentAbove(feed: Feed): boolean {
  return new Set(delivered(feed, 'header').map(({ mapping }) => mapping.source_column?.trim())).size > 1;
}

export function lacksHeaderReason(feed: Feed): string {
  const names = new Set(delivered(feed, 'header').map(({ mapping }) => mapping.source_column?.trim()));
  return ['csv', 'tsv', 'xlsx'].includes(feed.source.document.format)
    ? `${LACKS_HEADER}. If it belongs to the document above, set csv_options.fill_down: [${[...names].join(', ')}] in source.yaml`
    : LACKS_HEADER;
}

/** A malformed record's text with a delimiter around each value, so that a key can be found in it. */
export function delimitedTextSql(feed: Feed, rawText: string): string {
  const isJson = hasLineRows(feed) && feed.source.document.format.startsWith('json');
  return isJson ? `regexp_replace(${rawText}, '" *:|[{}]', ',', 'g')` : rawText;
}

/** Text that is the same for the lines of one version in any delivery. Without `sequence_by` each delivery is another. */
export function versionSql(feed: Feed): string | undefined {
  const { key, sequence_by } = feed.contract.cdc;
  if (!hasLineRows(feed) || sequence_by.length === 0) return undefined;
  return [...key, ...sequence_by].map((name) => `cast(${identifier(name)} as varchar)`).join(' || chr(31) || ');
}

export function incompleteReasonSql({ contract }: Feed): string {
  const advice = ` lines. Have them all sent together, or with a higher ${contract.cdc.sequence_by.join(', ')}`;
  return `${literal(`${INCOMPLETE}: `)} || part._line_count || ' of its ' || part._lines_wanted || ${literal(advice)}`;
}
