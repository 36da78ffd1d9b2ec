import type { FormattedColumn, PlainCheck } from '../../compile/nodes.js';
import { embedded } from '../../compile/sql-text.js';
import { identifier, literal, literals } from '../../core/sql.js';
import { type ColumnType, isNumber } from '../../project/column-type.js';
import type { Mapping } from '../../project/contract-schema.js';
import { strptimeFormat } from '../../project/date-format.js';
import { EPOCH_TYPES, type FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { hasEvents, keptColumns, readsUnsent, UNSENT } from './change-events.js';

// What counts as plain. Each pattern is the first that its parse function tries.
const PLAIN_TEXT = '[!-~¡-ɏ](?:[ -~¡-ɏ]*[!-~¡-ɏ])?';
const PLAIN_DATE = String.raw`[1-9]\d{3}-\d\d-\d\d`;
const PLAIN_TIMESTAMP = String.raw`${PLAIN_DATE}[ T](?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{1,9})?Z?`;

export function sqlType({ kind, name }: ColumnType): string {
  return kind === 'string' ? 'varchar' : name;
}

/** A delivered column that is more than text keeps its trimmed text beside it, for the checks. */
export function isParsed({ mapping }: FeedColumn): boolean {
  return mapping.source_column !== undefined && mapping.target_type.kind !== 'string';
}

export function textColumn({ standardName }: FeedColumn): string {
  return identifier(`_${standardName}_text`);
}

/** The column of the step `spelling` that holds the decimal mark or date order. */
export function formatColumn(name: string): string {
  return identifier(`_${name}_spelling`);
}

/** A transform may give any type. */
function deliveredSql({ mapping }: FeedColumn, feed: Feed): string {
  const column = identifier(mapping.source_column?.trim() ?? '');
  return feed.transform ? `cast(${column} as varchar)` : column;
}

export function trimmedSql(column: FeedColumn, feed: Feed, isPlain = false): string {
  const { mapping } = column;
  const trim = hasEvents(feed) && mapping.target_type.kind === 'string' ? 'event_text' : 'text';
  const delivered = deliveredSql(column, feed);
  const text = isPlain ? `nullif(${delivered}, '')` : `parse.${trim}(${delivered})`;
  const { null_values } = feed.source.document;
  const value = null_values.length > 0 ? `parse.unless(${text}, [${literals(null_values)}])` : text;
  const hasDefault = mapping.target_type.kind === 'string' && typeof mapping.default === 'string';
  return hasDefault ? `coalesce(${value}, ${literal(mapping.default)})` : value;
}

export function constantSql(value: string, type: ColumnType): string {
  return type.kind === 'string' ? literal(value) : `cast(${literal(value)} as ${sqlType(type)})`;
}

/** Turns a column's trimmed text into its type. Gives NULL for text that it cannot read exactly. */
export function parsedSql(column: FeedColumn, feed: Feed, isPlain = false): string {
  const { mapping } = column;
  const text = textColumn(column);
  const parsed = parserSql(column, feed, isPlain);
  if (typeof mapping.default !== 'string') return parsed;
  return `case when ${text} is null then ${constantSql(mapping.default, mapping.target_type)} else ${parsed} end`;
}

function parserSql(column: FeedColumn, feed: Feed, isPlain: boolean): string {
  const type = column.mapping.target_type;
  if (type.kind === 'boolean') return `parse.as_boolean(${textColumn(column)})`;
  if (isNumber(type)) return numberSql(column, feed, isPlain);
  return isEpoch(column.mapping) ? epochSql(column, feed, isPlain) : timeSql(column, isPlain);
}

function numberSql(column: FeedColumn, feed: Feed, isPlain: boolean): string {
  const { mapping } = column;
  const type = mapping.target_type;
  const [text, mark] = [textColumn(column), formatColumn(column.standardName)];
  const anyNumber = isPlain ? text : `parse.any_number(${text}, ${mark})`;
  if (type.kind === 'double') return rounded(`parse.finite(try_cast(${anyNumber} as double))`, mapping);
  if (mapping.round !== false) return `try_cast(${rounded(anyNumber, mapping)} as ${type.name})`;
  const exact = isPlain ? text : `parse.number(${text}, ${mark}, ${type.scale})`;
  return `try_cast(${withFloatNoise(exact, mapping, text, feed)} as ${type.name})`;
}

function epochSql(column: FeedColumn, feed: Feed, isPlain: boolean): string {
  const { source_type, target_type, timezone } = column.mapping;
  const text = textColumn(column);
  const counted = `parse.${source_type}(${text})`;
  // An event that has its schema, or comes straight from a database, writes the time out.
  const written = isPlain ? `try_cast(${text} as timestamp)` : `parse.as_timestamp(${text}, null)`;
  const instant = hasEvents(feed) ? `coalesce(${counted}, ${written})` : counted;
  return `cast(${timezone ? `parse.moved(${instant}, 'UTC', ${literal(timezone)})` : instant} as ${target_type.name})`;
}

function timeSql(column: FeedColumn, isPlain: boolean): string {
  const { mapping } = column;
  const type = mapping.target_type;
  const [text, order] = [textColumn(column), formatColumn(column.standardName)];
  const hasZones = mapping.source_timezone !== undefined || mapping.timezone !== undefined;
  const zones = literals([mapping.source_timezone ?? 'UTC', mapping.timezone ?? 'UTC']);
  const format = mapping.format && literal(strptimeFormat(mapping.format));
  const unzoned = isPlain ? `try_cast(${text} as ${type.kind})` : `parse.as_${type.kind}(${text}, ${order})`;
  if (type.kind === 'date' && !hasZones && !format) return unzoned;
  const reader = hasZones ? `parse.zoned_timestamp(${text}, ${order}, ${zones})` : unzoned;
  const formatted = `parse.formatted(${text}, ${format})`;
  const sourceZone = literal(/%z/.test(format ?? '') ? 'UTC' : (mapping.source_timezone ?? 'UTC'));
  const moved = hasZones
    ? `parse.moved(${formatted}, ${sourceZone}, ${literal(mapping.timezone ?? 'UTC')})`
    : formatted;
  return `cast(${format ? `coalesce(${moved}, ${reader})` : reader} as ${type.name})`;
}

/** A sender that works in doubles writes 0.57 as 0.5700000000000001. That is 0.57, while 0.571 is still refused. */
function withFloatNoise(exact: string, { source_type, target_type }: Mapping, text: string, feed: Feed): string {
  if (source_type?.toLowerCase() !== 'double' && feed.source.document.decimal_handling !== 'double') return exact;
  const noisy = literal(String.raw`-?\d+\.\d{${target_type.scale}}(?:0{6}|9{6})\d*`);
  return `coalesce(${exact}, case when regexp_full_match(${text}, ${noisy}) then ${text} end)`;
}

/** A cast rounds to the type's own scale, so only fewer decimals need `round`. */
function rounded(sql: string, { round, target_type }: Mapping): string {
  if (typeof round !== 'number' || round >= (target_type.scale ?? Infinity)) return sql;
  return `round(${target_type.kind === 'double' ? sql : `try_cast(${sql} as decimal(38,18))`}, ${round})`;
}

export function computedSql(column: FeedColumn, feed: Feed): string {
  const sql = expressionSql(column);
  const isUnsent = keptColumns(feed).includes(column) && readsUnsent(column.standardName, feed);
  return isUnsent ? `case when ${isUnsent} then ${UNSENT} else ${sql} end` : sql;
}

function expressionSql({ mapping }: FeedColumn): string {
  const value = `try_cast(${rounded(`try(${embedded(mapping.expression ?? '')})`, mapping)} as ${sqlType(mapping.target_type)})`;
  return typeof mapping.default === 'string'
    ? `case when try((${embedded(mapping.expression ?? '')}) is null) then ${constantSql(mapping.default, mapping.target_type)} else ${value} end`
    : value;
}

function isEpoch({ source_type }: Mapping): boolean {
  return EPOCH_TYPES.includes(source_type ?? '');
}

export function formattedColumns(feed: Feed): FormattedColumn[] {
  return feed.columns
    .filter((column) => isParsed(column) && column.mapping.target_type.kind !== 'boolean' && !isEpoch(column.mapping))
    .map((column) => {
      const { mapping } = column;
      const kind = isNumber(mapping.target_type) ? 'number' : 'date';
      const declared = kind === 'number' ? feed.source.document.csv_options.decimal_separator : dateOrder(mapping);
      return {
        name: column.standardName,
        sourceColumn: mapping.source_column?.trim() ?? '',
        textColumn: textColumn(column),
        kind,
        declared,
      };
    });
}

function dateOrder({ date_order, format }: Mapping): string | undefined {
  if (date_order || !format) return date_order;
  const order = Array.from(strptimeFormat(format).matchAll(/%-?([dmyY])/g), (match) => match[1]?.toLowerCase()).join(
    '',
  );
  return ['dmy', 'mdy', 'ymd'].includes(order) ? order : undefined;
}

/** `withText` adds the text columns, for an engine on which trimming costs more than a look at whether it is needed. */
export function plainChecks(feed: Feed, withText: boolean): PlainCheck[] {
  const delivered = feed.columns.filter(({ mapping }) => mapping.source_column !== undefined);
  return delivered.flatMap((column) => {
    const name = column.standardName;
    const text = deliveredSql(column, feed);
    const matches = (pattern: string): string => `regexp_full_match(${text}, ${literal(`${pattern}|`)})`;
    if (isParsed(column)) {
      const pattern = plainPattern(column.mapping, feed);
      return pattern ? { name, isPlain: matches(pattern) } : [];
    }
    if (!withText || hasEvents(feed)) return [];
    const isTrimmedAscii = `${text} >= '!' and strlen(${text}) = length(${text}) and right(${text}, 1) >= '!'`;
    return { name, isPlain: `(${isTrimmedAscii}) or ${matches(PLAIN_TEXT)}` };
  });
}

function plainPattern(mapping: Mapping, feed: Feed): string | undefined {
  const { kind, scale } = mapping.target_type;
  if (isEpoch(mapping))
    return hasEvents(feed) ? String.raw`\d{1,5}|\d{9,}|${PLAIN_TIMESTAMP}|${PLAIN_DATE}` : undefined;
  if (kind === 'date') return PLAIN_DATE;
  if (kind === 'timestamp') return PLAIN_TIMESTAMP;
  if (kind === 'boolean') return undefined;
  const mayRound = scale === undefined || mapping.round !== false;
  return mayRound ? String.raw`-?\d+(?:\.\d+)?` : String.raw`-?\d+(?:\.\d{0,${scale}})?`;
}
