import type { CompileContext } from '../../compile/context.js';
import type { Branches, StandardNode } from '../../compile/nodes.js';
import { hasOwnParseFunctions } from '../../compile/parse-functions.js';
import { DELIVERED, fillSlots, slot, slotsIn } from '../../compile/slots.js';
import { codeOnly, embedded, indent, wordsIn } from '../../compile/sql-text.js';
import { readsOutside } from '../../compile/volatile.js';
import { checksum } from '../../core/checksum.js';
import type { Column } from '../../core/session.js';
import { identifier, identifiers, literal } from '../../core/sql.js';
import { EVENT_COLUMNS } from '../../formats/expected-columns.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { engineOf } from '../../store/engine.js';
import { overridesOf } from '../macros.js';
import { feedConstants, sourceColumns, sqlBody } from './bronze.js';
import { hasEvents, keptColumns, logPositionSql, UNSENT } from './change-events.js';
import { checksOf } from './checks.js';
import { correctedSql, decidedBranches, finalColumns } from './decided.js';
import { commentText, generatedIdentity } from './generated.js';
import { checkPersonal } from './personal.js';
import { carriedColumns, compileTransform, withoutWhere } from './transform.js';
import {
  computedSql,
  constantSql,
  formatColumn,
  formattedColumns,
  isParsed,
  parsedSql,
  plainChecks,
  sqlType,
  textColumn,
  trimmedSql,
} from './typing.js';
import {
  delimitedTextSql,
  hasLines,
  hasNestedLines,
  holdsDocumentAbove,
  incompleteReasonSql,
  isNoRecord,
  isSection,
  isSetAside,
  lacksHeaderSql,
  lacksKeySql,
  recordNumber,
  repeatsPartSql,
  versionSql,
} from './whole-documents.js';

const ADDED_COLUMNS: readonly Column[] = Object.entries({
  _is_deleted: 'boolean',
  _entity_code: 'varchar',
  _region: 'varchar',
  _document_type: 'varchar',
  _feed: 'varchar',
  _source_file: 'varchar',
  _source_row: 'bigint',
  _delivery_id: 'bigint',
  _row_id: 'bigint',
  _raw_record_hash: 'varchar',
  _processing_date: 'date',
  _bronze_ingestion_time: 'timestamp',
  _standardization_time: 'timestamp',
}).map(([name, type]) => ({ name, type }));

export const STANDARD_COLUMN_NAMES: readonly string[] = ADDED_COLUMNS.map(({ name }) => name);

export function hasDownloadDate({ source, columns }: Feed): boolean {
  return (
    source.document.file_date !== undefined && !columns.some(({ standardName }) => standardName === 'download_date')
  );
}

function writtenSql({ contract: { mappings, rules, cdc } }: Feed): string {
  return [...mappings.map(({ expression }) => expression), ...rules.map(({ check }) => check), cdc.deleted_when].join(
    '\n',
  );
}

/** The feed's own names, where an expression or a rule reads them: one contract may serve many feeds. */
function constantsRead(feed: Feed): { sql: string; name: string }[] {
  const words = new Set(wordsIn(writtenSql(feed).toLowerCase()));
  return Object.entries(feedConstants(feed))
    .map(([name, sql]) => ({ sql, name: `_${name}` }))
    .filter(({ name }) => words.has(name));
}

function isDeletedSql(feed: Feed): string {
  const { deleted_when } = feed.contract.cdc;
  const conditions = [
    ...(hasEvents(feed) ? ["_op in ('d', 't')"] : []),
    ...(deleted_when ? [`coalesce(${embedded(deleted_when)}, false)`] : []),
  ];
  return conditions.join(' or ') || 'false';
}

/** The columns of the steps `trimmed` and `typed`. Those named in `plain` also get their cheaper SQL. */
function typingValues(feed: Feed, plain: readonly string[]): object {
  const entry = (column: FeedColumn, name: string, sqlOf: typeof trimmedSql): object => ({
    name,
    sql: sqlOf(column, feed),
    plain_sql: plain.includes(column.standardName) ? sqlOf(column, feed, true) : '',
  });
  return {
    trimmed: feed.columns
      .filter(({ mapping }) => mapping.source_column !== undefined)
      .map((column) =>
        entry(column, isParsed(column) ? textColumn(column) : identifier(column.standardName), trimmedSql),
      ),
    typed: feed.columns.flatMap((column) => {
      const { value, target_type } = column.mapping;
      const name = identifier(column.standardName);
      if (isParsed(column)) return entry(column, name, parsedSql);
      return value === undefined ? [] : { name, sql: constantSql(value, target_type), plain_sql: '' };
    }),
  };
}

/** Only a feed with versions has the two middle steps, and a project's own copy of the macro may lack them. */
function lineRejectSteps(steps: string): string[] {
  const versionSteps = ['held', 'incomplete'].filter((name) => slotsIn(steps).includes(name));
  return ['problems', 'spoiled', ...versionSteps, 'rejected'];
}

export function compileStandard(feed: Feed, context: CompileContext, parseFunctions: string): StandardNode {
  const { cdc } = feed.contract;
  const bronze = `bronze.${feed.name}`;
  checkPersonal(feed, context.problems);
  const transform = feed.transform && compileTransform(feed.transform, carriedColumns(feed), context);
  const formatted = formattedColumns(feed);
  const fillDown = feed.source.document.csv_options.fill_down ?? [];
  const looksAcrossRows = (transform?.reshaping ?? false) || /\b(over|select)\b/i.test(codeOnly(writtenSql(feed)));
  const rejectsFirst = hasLines(feed) || looksAcrossRows || fillDown.length > 0;
  const optional = sourceColumns(feed, { optional: true }).map(identifier);
  const untrimmedStep = optional.length > 0 ? 'completed' : transform ? 'transformed' : DELIVERED;
  const kept = keptColumns(feed).map(({ standardName }) => standardName);

  const values = {
    contract: commentText(feed.inContract().file),
    files: slot('ops.files'),
    feed_name: literal(feed.name),
    ...feedConstants(feed),
    transform: transform
      ? indent(fillSlots(transform.sql.text, (name) => (name === DELIVERED ? name : slot(name))))
      : '',
    constants: constantsRead(feed),
    is_reshaped: transform?.reshaping ?? false,
    carried: carriedColumns(feed),
    optional,
    untrimmed: untrimmedStep,
    has_record_number: hasNestedLines(feed),
    spellings: formatted.map(({ name }) => ({ key: literal(name), name: formatColumn(name) })),
    computed: feed.columns
      .filter(({ mapping }) => mapping.expression !== undefined)
      .map((column) => ({ sql: computedSql(column, feed), name: identifier(column.standardName) })),
    has_download_date: hasDownloadDate(feed),
    has_events: hasEvents(feed),
    log_position: logPositionSql(feed),
    is_partial: kept.length > 0 ? `coalesce(${UNSENT} in (${identifiers(kept)}), false)` : 'false',
    is_deleted: isDeletedSql(feed),
    has_lines: hasLines(feed),
    is_append: cdc.mode === 'append',
    key: cdc.key.map(identifier),
    sequence: [...cdc.sequence_by, ...recordNumber(feed)].map(identifier),
    problems: slot('problems'),
    spoiled: slot('spoiled'),
    held: slot('held'),
    incomplete: slot('incomplete'),
    rejected: rejectsFirst ? slot(hasLines(feed) ? 'rejected' : 'problems') : '',
    fill_down: fillDown.map((name) => identifier(name.trim())),
    is_no_record: isNoRecord('_malformed'),
    is_no_total: "coalesce(_malformed, '') not like 'is a totals row%'",
    is_section: isSection('_malformed'),
    is_set_aside: isSetAside('_malformed'),
    delimited_text: delimitedTextSql(feed, 'bad._raw_text'),
    lacks_header: (holdsDocumentAbove(feed) && lacksHeaderSql(feed)) || '',
    lacks_key: lacksKeySql(feed),
    repeats_part: repeatsPartSql(feed),
    version: versionSql(feed) ?? '',
    incomplete_reason: incompleteReasonSql(feed),
  };
  const unfiltered = transform?.reshaping
    ? {
        transform: '',
        optional: [...sourceColumns(feed, { optional: false }).map(identifier), ...optional],
        untrimmed: 'completed',
      }
    : { transform: withoutWhere(values.transform) };
  const recordsSql = (branches: Branches): string => correctedSql(feed, branches, context);
  const render: StandardNode['render'] = (macro, branches) =>
    context.renderer.macro(macro, {
      ...values,
      ...(branches.isUnfiltered && unfiltered),
      ...typingValues(feed, branches.plain ?? []),
      bronze: recordsSql(branches),
      columns: finalColumns(feed, transform?.reshaping ? [] : branches.erased),
      checks: checksOf(feed, formatted, branches.erased),
    }).text;
  const text = render('standard', {});
  const lookups = slotsIn(transform?.sql.text ?? '').filter((name) => name !== DELIVERED);
  return {
    kind: 'standard',
    ...generatedIdentity(`standard.${feed.name}`, feed),
    feed,
    bronze,
    sql: { text },
    render,
    recordsSql,
    decidedSql(decisions): string {
      const branches = decidedBranches(feed, decisions);
      return branches ? render('standard', branches) : text;
    },
    untrimmedStep,
    rejectsFirst,
    rejectSteps: hasLines(feed) ? lineRejectSteps(render('standard_steps', {})) : ['problems'],
    looksAcrossRows,
    formatted,
    // The cheaper SQL gives what the built-in functions give, and would skip a project's own.
    plainChecks: hasOwnParseFunctions(context.project)
      ? []
      : plainChecks(feed, engineOf(context.project.target).isTextCostly),
    transform,
    columns: [
      ...feed.columns.map(({ standardName, mapping }) => ({ name: standardName, type: sqlType(mapping.target_type) })),
      ...(hasDownloadDate(feed) ? [{ name: 'download_date', type: 'date' }] : []),
      ...recordNumber(feed).map((name) => ({ name, type: 'bigint' })),
      ...(hasEvents(feed) ? [...EVENT_COLUMNS, { name: '_is_partial', type: 'boolean' }] : []),
      ...ADDED_COLUMNS,
    ],
    dependsOn: [bronze, ...lookups],
    volatile: readsOutside(codeOnly(`${transform?.sql.text ?? ''}\n${writtenSql(feed)}`)),
    checksum: checksum(
      sqlBody(text),
      formatted,
      feed.contract.rules.map(({ on_fail }) => on_fail),
      [cdc.mode, cdc.on_changed_file, cdc.on_duplicate_file, feed.source.document.order],
      parseFunctions,
      ...overridesOf(context.project, 'feed_standard_'),
    ),
  };
}
