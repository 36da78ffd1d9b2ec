import type { Branches, FormattedColumn } from '../../compile/nodes.js';
import { embedded } from '../../compile/sql-text.js';
import { identifier, literal } from '../../core/sql.js';
import { isNumber } from '../../project/column-type.js';
import type { Contract } from '../../project/contract-schema.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { hasEvents, keptColumns, readsUnsent } from './change-events.js';
import { isExport, isIdColumn } from './expected-columns.js';
import { columnsIn, erasedColumns, isErasedSql } from './personal.js';
import { formatColumn, isParsed, textColumn } from './typing.js';
import { LACKS_HEADER, LACKS_KEY, lacksHeaderSql, withFillDownAdvice } from './whole-documents.js';

type Rule = Contract['rules'][number];

/** One way for a row to be rejected. Every field is SQL. Without a reason, such a row is good. */
export interface Check {
  readonly when: string;
  readonly column: string;
  readonly value: string;
  readonly reason: string;
}

export function ruleReason({ name }: Rule): string {
  return `breaks the rule ${name}`;
}

/** True for a row that breaks the rule. An event is not judged by what it does not hold. */
export function breaksRule({ check }: Rule, feed: Feed): string {
  const isUnsent = readsUnsent(check, feed);
  return `not (${embedded(check)})${isUnsent ? ` and (${isUnsent}) is not true` : ''}`;
}

/** In order: a row is rejected for the first that applies. One whose key is `erased` need not have personal values. */
export function checksOf(feed: Feed, formatted: readonly FormattedColumn[], erased: Branches['erased'] = []): Check[] {
  const { contract, columns } = feed;
  const blanked = erased.length > 0 ? erasedColumns(feed) : [];
  const unlessErased = (check: Check, read: readonly FeedColumn[]): Check =>
    read.some((column) => blanked.includes(column))
      ? { ...check, when: `${check.when} and not ${isErasedSql(contract.cdc.key.map(identifier), erased)}` }
      : check;
  const rules = (onFail: Rule['on_fail']): Check[] =>
    contract.rules
      .filter(({ on_fail }) => on_fail === onFail)
      .map((rule) => unlessErased(ruleCheck(rule, feed), columnsIn(feed, rule.check)));
  const values = (some: readonly FeedColumn[]): Check[] =>
    some.flatMap((column) => [
      ...unsentChecks(column, feed),
      ...typeChecks(column, formatted),
      ...roundedIdChecks(column, feed),
      ...presenceChecks(column, contract).map((check) => unlessErased(check, [column])),
    ]);
  const malformed = { when: '_malformed is not null', column: 'null', value: 'null', reason: '_malformed' };
  const lacksHeader = lacksHeaderSql(feed);
  const headless = lacksHeader
    ? [{ ...malformed, when: lacksHeader, reason: literal(withFillDownAdvice(LACKS_HEADER, feed)) }]
    : [];
  if (!hasEvents(feed)) return [malformed, ...headless, ...rules('fail'), ...values(columns), ...rules('quarantine')];

  // A truncate has no row, and of a delete's only the key can be trusted.
  const passes = (op: string): Check => ({ when: `_op = '${op}'`, column: '', value: '', reason: '' });
  const keys = columns.filter(({ standardName }) => contract.cdc.key.includes(standardName));
  const others = columns.filter((column) => !keys.includes(column));
  return [
    malformed,
    passes('t'),
    ...values(keys),
    passes('d'),
    ...rules('fail'),
    ...values(others),
    ...rules('quarantine'),
  ];
}

function unsentChecks(column: FeedColumn, feed: Feed): Check[] {
  const { expression } = column.mapping;
  const when = expression !== undefined && !keptColumns(feed).includes(column) && readsUnsent(expression, feed);
  const reason = 'is computed from a large value that this update did not send; give the table REPLICA IDENTITY FULL';
  return when ? [{ when, column: literal(shownName(column)), value: 'null', reason: literal(reason) }] : [];
}

/** The name that the sender of the file knows the column by. */
function shownName({ mapping, standardName }: FeedColumn): string {
  return mapping.source_column?.trim() ?? standardName;
}

function typeChecks(column: FeedColumn, formatted: readonly FormattedColumn[]): Check[] {
  const { target_type: type, expression, round } = column.mapping;
  const name = identifier(column.standardName);
  const shown = literal(shownName(column));
  if (isParsed(column)) {
    const text = textColumn(column);
    const hasDecimalMark = formatted.some((other) => other.name === column.standardName && other.kind === 'number');
    const reason = hasDecimalMark
      ? `parse.why_not_number(${text}, ${formatColumn(column.standardName)}, ${literal(type.name)})`
      : literal(`is not a valid ${type.name}`);
    return [{ when: `${name} is null and ${text} is not null`, column: shown, value: text, reason }];
  }
  if (expression === undefined) return [];
  const sql = embedded(expression);
  const value = `try(cast((${sql}) as varchar))`;
  const failed = {
    when: `${name} is null and try((${sql}) is null) is not true`,
    column: shown,
    value,
    reason: literal(`cannot be computed as ${type.name}`),
  };
  if (!isNumber(type) || type.scale === undefined || round !== false) return [failed];
  const reason = literal(`would lose digits as ${type.name}; set round: true to round it`);
  return [failed, { when: `parse.loses_digits(try(${sql}), ${name}, ${type.scale})`, column: shown, value, reason }];
}

function roundedIdChecks(column: FeedColumn, feed: Feed): Check[] {
  if (!isExport(feed) || !isIdColumn(column, feed)) return [];
  const value = identifier(column.standardName);
  const reason = literal('is an id that a spreadsheet rounded; have the file sent as it was exported');
  return [{ when: `parse.is_rounded_id(${value})`, column: literal(shownName(column)), value, reason }];
}

function presenceChecks(column: FeedColumn, { cdc }: Contract): Check[] {
  const name = identifier(column.standardName);
  const base = { column: literal(shownName(column)), value: 'null' };
  if (cdc.key.includes(column.standardName)) return [{ ...base, when: `${name} is null`, reason: literal(LACKS_KEY) }];
  if (!column.mapping.required) return [];
  // A delete needs only its key.
  const when = `${name} is null${cdc.deleted_when ? ' and not _is_deleted' : ''}`;
  return [{ ...base, when, reason: "'is required, but empty'" }];
}

function ruleCheck(rule: Rule, feed: Feed): Check {
  const read = columnsIn(feed, rule.check);
  const values = read.map(({ standardName }) => identifier(standardName));
  return {
    when: breaksRule(rule, feed),
    column: literal(read.map(shownName).join(', ') || null),
    value: values.length > 1 ? `concat_ws(', ', ${values.join(', ')})` : `cast(${values[0] ?? 'null'} as varchar)`,
    reason: literal(ruleReason(rule)),
  };
}
