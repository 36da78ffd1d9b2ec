import { wordsIn } from '../../compile/sql-text.js';
import { identifiers, literal } from '../../core/sql.js';
import { EVENT_COLUMNS, type NumberColumn } from '../../formats/expected-columns.js';
import { isNumber, parseColumnType } from '../../project/column-type.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';

/** Stands for a large value that an update left alone, and so did not send. */
export const UNSENT: string = literal('__debezium_unavailable_value');

export function hasEvents({ source }: Feed): boolean {
  return source.document.format === 'debezium';
}

export function eventColumns(feed: Feed): string[] {
  return hasEvents(feed) ? EVENT_COLUMNS.map(({ name }) => name) : [];
}

/** A position starts with the number of its log, which each of the contract's restarts raises by one. */
export function logPositionSql({ contract: { cdc } }: Feed): string {
  if (cdc.log_restarts === 'none' || cdc.log_restarts.length === 0) return '_log_position';
  const passed = cdc.log_restarts.map(
    (time) => `case when try_cast(_committed_at as bigint) >= ${Date.parse(time)}000 then 1 else 0 end`,
  );
  return `lpad(cast(cast(left(_log_position, 4) as integer) + ${passed.join(' + ')} as varchar), 4, '0') || substr(_log_position, 5) as _log_position`;
}

export function numberColumns(feed: Feed): NumberColumn[] {
  return (hasEvents(feed) ? feed.columns : []).flatMap(({ mapping }) => {
    const source = parseColumnType(mapping.source_type ?? '');
    const isDecimal = source?.kind === 'decimal';
    if (mapping.source_column === undefined || !(isDecimal || isNumber(mapping.target_type))) return [];
    const scale = isDecimal ? source.scale : undefined;
    return { name: mapping.source_column.trim(), scale, isPlain: source !== undefined && !isDecimal };
  });
}

/** The delivered columns that some SQL reads, itself or through computed ones. */
function deliveredIn(sql: string, { columns }: Feed): FeedColumn[] {
  const words = new Set(wordsIn(sql.toLowerCase()));
  for (const { standardName, mapping } of columns.toReversed()) {
    if (words.has(standardName)) for (const word of wordsIn(mapping.expression?.toLowerCase() ?? '')) words.add(word);
  }
  return columns.filter(({ standardName, mapping }) => words.has(standardName) && mapping.source_column !== undefined);
}

function mayBeUnsent({ standardName, mapping }: FeedColumn, feed: Feed): boolean {
  return hasEvents(feed) && mapping.target_type.kind === 'string' && !feed.contract.cdc.key.includes(standardName);
}

/** A condition that holds when SQL reads a value that was not sent. Undefined when it cannot. */
export function readsUnsent(sql: string, feed: Feed): string | undefined {
  const names = deliveredIn(sql, feed)
    .filter((column) => mayBeUnsent(column, feed))
    .map(({ standardName }) => standardName);
  return names.length > 0 ? `${UNSENT} in (${identifiers(names)})` : undefined;
}

/** The columns whose stored value can stand in: text that is delivered, or computed from one such column alone. */
export function keptColumns(feed: Feed): FeedColumn[] {
  return feed.columns.filter((column) => {
    const [only, other] = deliveredIn(column.standardName, feed);
    return mayBeUnsent(column, feed) && only && !other && mayBeUnsent(only, feed);
  });
}
