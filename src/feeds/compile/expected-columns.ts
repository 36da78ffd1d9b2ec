import { wordsIn } from '../../compile/sql-text.js';
import { isNumber } from '../../project/column-type.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { FORMATS } from '../../project/formats.js';
import { isIdName } from '../../project/target-column.js';
import type { NumberColumn } from './change-events.js';

/** What a contract tells the reader about the delivered columns. */
export interface ExpectedColumns extends ColumnRoles {
  /** A file that lacks one of these is refused. */
  readonly required: readonly string[];
  /** Every name that the reader should recognise, the required ones included. */
  readonly known: readonly string[];
  /** The other names that a known column may be delivered under. */
  readonly aliases?: Readonly<Record<string, readonly string[]>>;
  /** For change events. */
  readonly numbers?: readonly NumberColumn[];
}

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
export function isExport({ source }: Feed): boolean {
  return FORMATS[source.document.format].isTable === true && !source.database && !source.pi;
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

interface ColumnRoles {
  /** Mapped to numbers, so a totals row must agree with them. */
  readonly amounts?: readonly string[];
  readonly ids?: readonly string[];
  readonly keys?: readonly string[];
  /** In XML, the elements that cannot come twice: keys, and all that is not text. */
  readonly singles?: readonly string[];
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
