import { wordsIn } from '../../compile/sql-text.js';
import type { ColumnRoles } from '../../formats/expected-columns.js';
import { formatOf } from '../../formats/registry.js';
import { isNumber } from '../../project/column-type.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { isIdName } from '../../project/target-column.js';

/** The other names that a delivered column may have, by the name that it has in bronze. */
export function aliasesOf({ columns }: Feed): Record<string, string[]> {
  const aliases = new Map<string, string[]>();
  for (const { source_column = '', aliases: own = [] } of columns.map(({ mapping }) => mapping)) {
    const name = source_column.trim();
    if (own.length > 0) aliases.set(name, [...(aliases.get(name) ?? []), ...own]);
  }
  return Object.fromEntries(aliases);
}

/** Whether its files may have been through a spreadsheet, or written for one. */
export function isExport({ source, isQueried }: Feed): boolean {
  return formatOf(source.document.format).isTable === true && !isQueried;
}

function isKeyPart({ standardName }: FeedColumn, { columns, contract }: Feed): boolean {
  return columns
    .filter((column) => contract.cdc.key.includes(column.standardName))
    .some((key) => [key.standardName, ...wordsIn(key.mapping.expression?.toLowerCase() ?? '')].includes(standardName));
}

/** Delivered text that tells records apart, or refers to one. */
export function isIdColumn(column: FeedColumn, feed: Feed): boolean {
  const { source_column, target_type } = column.mapping;
  if (source_column === undefined || target_type.kind !== 'string') return false;
  return isKeyPart(column, feed) || isIdName(source_column) || isIdName(column.name);
}

export function columnRoles(feed: Feed): ColumnRoles {
  const named = (test: (column: FeedColumn) => boolean): string[] =>
    feed.columns.filter(test).flatMap(({ mapping }) => mapping.source_column?.trim() ?? []);
  if (feed.source.document.format === 'xml')
    return { singles: named((column) => column.mapping.target_type.kind !== 'string' || isKeyPart(column, feed)) };
  if (!isExport(feed)) return {};
  return {
    amounts: named((column) => isNumber(column.mapping.target_type) && !isKeyPart(column, feed)),
    ids: named((column) => isIdColumn(column, feed)),
    keys: named((column) => isKeyPart(column, feed)),
  };
}
