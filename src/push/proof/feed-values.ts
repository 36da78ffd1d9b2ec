import type { SilverNode } from '../../compile/nodes.js';
import { identifier, relation, splitName } from '../../core/sql.js';
import { hasEvents, keptColumns } from '../../feeds/compile/change-events.js';
import { erasedColumns, erasedKeys, withInputs } from '../../feeds/compile/personal.js';
import { isLineSql } from '../../feeds/compile/silver.js';
import { isParsed, textColumn } from '../../feeds/compile/typing.js';
import { hasLines, isSetAside, recordNumber } from '../../feeds/compile/whole-documents.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import type { Figures, ProofJob } from './job.js';

export interface ProvenFeed {
  readonly feed: Feed;
  readonly figures: Figures;
}

/** What the macros that read one feed go by. `isComparable` says that silver should have each value as it was read. */
export function feedValues(
  { feed, figures }: ProvenFeed,
  silver: SilverNode,
  isComparable: boolean,
  job: ProofJob,
): object {
  const { entity_code = '', cdc } = feed.contract;
  const name = ({ standardName }: FeedColumn): string => identifier(standardName);
  const [header, lines] = [
    feed.columns.filter(({ listPath }) => !listPath),
    feed.columns.filter(({ listPath }) => listPath),
  ];
  // Silver's value of these may come from another row, or be blanked.
  const unlike = [...keptColumns(feed), ...(erasedKeys(feed, job.decisions).length > 0 ? erasedColumns(feed) : [])];
  const compared = (columns: readonly FeedColumn[]): string[] =>
    columns.filter((column) => isComparable && column.recordType && !unlike.includes(column)).map(name);
  const { amount, fallback, tax } = figures.read_from;
  return {
    ...figures,
    feed: feed.name,
    entity_code,
    document: splitName(silver.name)[1],
    standard: relation(`standard.${feed.name}`),
    silver: relation(silver.name),
    silver_lines: hasLines(feed) ? relation(`${silver.name}_line`) : '',
    columns: [...feed.columns.map(name), ...recordNumber(feed)],
    header_columns: [...header.map(name), ...recordNumber(feed)],
    line_columns: lines.map((column) => ({ silver: identifier(column.name), standard: name(column) })),
    key: cdc.mode === 'latest' ? cdc.key.map(identifier) : [],
    sequence: [...cdc.sequence_by, ...recordNumber(feed)].map(identifier),
    details: header.filter((column) => !cdc.key.includes(column.name)).map(name),
    is_line: isLineSql(feed) || 'true',
    has_events: hasEvents(feed),
    is_comparable: isComparable,
    compared_header: compared(header),
    compared_lines: compared(lines),
    amount_columns: amount.map(name),
    fallback_columns: fallback.map(name),
    is_amount_unreadable: isUnreadableSql(feed, amount),
    is_fallback_unreadable: isUnreadableSql(feed, fallback),
    is_tax_unreadable: isUnreadableSql(feed, tax),
    is_set_aside: isSetAside('_malformed'),
  };
}

/** A condition on standard's step `checked`: one of these columns was given, and cannot be read or computed. */
function isUnreadableSql(feed: Feed, columns: readonly FeedColumn[]): string {
  const failures = withInputs(feed, columns).flatMap((column) => {
    const isMissing = `${identifier(column.standardName)} is null`;
    if (isParsed(column)) return `${isMissing} and ${textColumn(column)} is not null`;
    return column.mapping.expression !== undefined && columns.includes(column)
      ? `${isMissing} and _problem is not null`
      : [];
  });
  return `(${failures.join(' or ') || 'false'})`;
}
