import { wordsIn } from '../../compile/sql-text.js';
import { identifier, literal } from '../../core/sql.js';
import { RECORD_NUMBER } from '../../formats/expected-columns.js';
import { formatOf } from '../../formats/registry.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { isParsed, textColumn } from './typing.js';

// SQL that keeps a part of a document from being taken for the whole.

/** True when a reject's reason is that the reader took it for totals or a note. */
export function isNoRecord(reason: string): string {
  return `coalesce(${reason} like '%, not a record%', false)`;
}

/** As `isNoRecord`, but not for a total that differs from its rows. Such a row waits for nobody. */
export function isSetAside(reason: string): string {
  return `coalesce(${reason} like '%, not a record', false)`;
}

/** A line that starts a section, and may name what its records leave out. */
export function isSection(reason: string): string {
  return `coalesce(${reason} like 'is a section line%', false)`;
}

export const LACKS_HEADER = 'is a line without its header values';
export const LACKS_KEY = 'is the key, but empty';
export const INCOMPLETE = 'is part of a version that was quarantined';

export function hasLines(feed: Feed): boolean {
  return feed.columns.some(({ listPath }) => listPath);
}

/** Whether each line of a document is a row of its own. */
function hasLineRows(feed: Feed): boolean {
  return hasLines(feed) && !hasNestedLines(feed);
}

/** In a table of lines, a row of figures alone may be a line, where elsewhere it is a total. */
export function hasLinesInTable(feed: Feed): boolean {
  return hasLines(feed) && formatOf(feed.source.document.format).isTable === true;
}

function delivered(feed: Feed, part: 'header' | 'line'): FeedColumn[] {
  return feed.columns.filter(
    ({ listPath, mapping }) => mapping.source_column !== undefined && !listPath === (part === 'header'),
  );
}

function headerNames(feed: Feed): Set<string | undefined> {
  return new Set(delivered(feed, 'header').map(({ mapping }) => mapping.source_column?.trim()));
}

function isEmptySql(column: FeedColumn, row = ''): string {
  if (isParsed(column)) return `${row}${textColumn(column)} is null`;
  const fallback = column.mapping.default;
  return `${row}${identifier(column.standardName)} ${typeof fallback === 'string' ? `= ${literal(fallback)}` : 'is null'}`;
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
  const allEmpty = (columns: readonly FeedColumn[]): string => columns.map((one) => isEmptySql(one)).join(' and ');
  return `(${[allEmpty(header), ...(isFromHeader ? [] : [lacksKeySql(feed)]), `not (${allEmpty(lines)})`].join(' and ')})`;
}

export function lacksKeySql({ contract }: Feed): string {
  return `(${contract.cdc.key.map((name) => `${identifier(name)} is null`).join(' or ')})`;
}

/** True when the row `bad` leaves out more of the header of the row `line` than its key, and repeats the rest. */
export function repeatsPartSql(feed: Feed): string {
  const others = delivered(feed, 'header').filter(({ standardName }) => !feed.contract.cdc.key.includes(standardName));
  const fits = others.map((column) => {
    const name = identifier(column.standardName);
    return `(${isEmptySql(column, 'bad.')} or bad.${name} = line.${name})`;
  });
  const isLeftOut = others.map((column) => `${isEmptySql(column, 'bad.')} and not ${isEmptySql(column, 'line.')}`);
  return [...fits, `(${isLeftOut.join(' or ') || 'false'})`].join(' and ');
}

/** Whether such a row belongs to the document above. One empty cell, where the key is the whole header, is a missing key. */
export function holdsDocumentAbove(feed: Feed): boolean {
  return headerNames(feed).size > 1;
}

/** A reason for rejecting a line that lacks its key, with the setting that may load it. */
export function withFillDownAdvice(reason: string, feed: Feed): string {
  return hasLinesInTable(feed)
    ? `${reason}. If it belongs to the document above, set csv_options.fill_down: [${[...headerNames(feed)].join(', ')}] in source.yaml`
    : reason;
}

/** A malformed record's text with a delimiter around each value, so that a key can be found in it. */
export function delimitedTextSql(feed: Feed, rawText: string): string {
  const isJson = hasLineRows(feed) && feed.source.document.format.startsWith('json');
  return isJson ? `regexp_replace(${rawText}, '" *:|[{}]', ',', 'g')` : rawText;
}

/** Text that is the same for the lines of one version in any delivery. Without `sequence_by` each delivery is another. */
export function versionSql(feed: Feed): string | undefined {
  const { key, sequence_by } = feed.contract.cdc;
  if (!hasLines(feed) || sequence_by.length === 0) return undefined;
  return [...key, ...sequence_by].map((name) => `cast(${identifier(name)} as varchar)`).join(' || chr(31) || ');
}

export function incompleteReasonSql({ contract }: Feed): string {
  const advice = ` lines. Have them all sent together, or with a higher ${contract.cdc.sequence_by.join(', ')}`;
  return `${literal(`${INCOMPLETE}: `)} || part._line_count || ' of its ' || part._lines_wanted || ${literal(advice)}`;
}

/**
 * Whether a document's lines come as a list inside one record. Then each record is a whole version, and two records
 * with one key in a file must not have their lines added up.
 */
export function hasNestedLines({ source, columns, transform }: Feed): boolean {
  const delivered = [...columns.map(({ mapping }) => mapping.source_column ?? ''), ...wordsIn(transform?.text ?? '')];
  return (
    formatOf(source.document.format).isNested === true &&
    columns.some(({ listPath }) => listPath) &&
    delivered.some((name) => name.includes('[]'))
  );
}

/** The column, for a feed that has it. */
export function recordNumber(feed: Feed): string[] {
  return hasNestedLines(feed) ? [RECORD_NUMBER] : [];
}
