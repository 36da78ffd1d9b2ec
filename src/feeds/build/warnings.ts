import type { StandardNode } from '../../compile/nodes.js';
import { plural } from '../../core/diagnostics.js';
import { identifier, literal, subquery } from '../../core/sql.js';
import { dismissCommand, retractCommand } from '../../nodes/advice.js';
import type { NodeContext } from '../../nodes/context.js';
import type { Feed } from '../../project/feeds.js';
import type { Loaded, Read } from '../../store/state/outcomes.js';
import { hasEvents, keptColumns, UNSENT } from '../compile/change-events.js';
import { breaksRule } from '../compile/checks.js';
import {
  hasLines,
  hasNestedLines,
  INCOMPLETE,
  isNoRecord,
  LACKS_HEADER,
  LACKS_KEY,
  withFillDownAdvice,
} from '../compile/whole-documents.js';
import { render } from '../macros.js';
import { rejectedValues } from './quarantine.js';
import { describeRow } from './source-lines.js';
import type { StandardContext } from './standard-steps.js';

// What standard warns of. Nothing here changes a row.

const MOST_NAMED = 10;

/** About the `rows` of a batch that loaded. */
export async function loadedRowWarnings(feed: Feed, rows: string, context: NodeContext): Promise<string[]> {
  return [
    ...(await brokenRules(feed, rows, context)),
    ...(await disagreeingLines(feed, rows, context)),
    ...(await floatKeys(feed, rows, context)),
    ...(await neverSent(feed, rows, context)),
  ];
}

/** The deliveries of a batch that loaded, with the tables of their rejected rows and of their quarantine. */
interface Rejects {
  readonly reads: readonly Read[];
  readonly rejected: string;
  readonly quarantine: string;
  isDismissed(delivery: number, row: number): boolean;
}

export async function rejectWarnings(feed: Feed, rejects: Rejects, context: NodeContext): Promise<string[]> {
  return [...(await differingTotals(feed, rejects, context)), ...(await heldLines(feed, rejects, context))];
}

interface Committed {
  /** The deliveries that this build looked at. */
  readonly ids: readonly number[];
  /** Those that loaded, and that no earlier run had seen. */
  readonly arrived: readonly Loaded[];
  /** The last delivery of earlier runs. */
  readonly seen: number;
}

/** About how deliveries bear on each other. Ask once they are committed. */
export async function deliveryWarnings(
  node: StandardNode,
  { ids, arrived, seen }: Committed,
  context: StandardContext,
): Promise<string[]> {
  const timed = arrived.filter(({ delivery }) => delivery.ranked_by === 'time').map(({ delivery }) => delivery.id);
  const mayOutrank = node.feed.contract.cdc.mode !== 'append' && timed.length > 0;
  return [
    ...arrived
      .filter(({ delivery }) => delivery.completes)
      .map(
        ({ delivery }) => `${delivery.file} was first read while it was half written. The whole file takes its place`,
      ),
    ...(await assumedPoint(node, ids, context)),
    ...(await shorterVersions(node, seen, context)),
    ...(mayOutrank ? await lateFiles(node.feed, timed, context) : []),
    ...(mayOutrank ? await resentFiles(node.feed, timed, context) : []),
  ];
}

function query<Row>(context: NodeContext, macro: string, values: object): Promise<Row[]> {
  return context.session.rows(render(context, macro, values));
}

async function brokenRules(feed: Feed, rows: string, context: NodeContext): Promise<string[]> {
  const warnings: string[] = [];
  for (const rule of feed.contract.rules.filter(({ on_fail }) => on_fail === 'warn')) {
    const files = await query<{ id: number; file: string; count: number; first: number }>(
      context,
      'feed_warning_broken_rule',
      { rows: subquery(rows), is_broken: breaksRule(rule, feed), has_events: hasEvents(feed) },
    );
    for (const { id, file, count, first } of files) {
      const row = await describeRow(context.session, feed, id, first);
      warnings.push(`${file}: ${plural(count, 'row breaks', 'rows break')} the rule ${rule.name}, first ${row}`);
    }
  }
  return warnings;
}

/** Two versions of a document in one file would be taken as one, with the lines of both. This is how that shows. */
async function disagreeingLines(feed: Feed, rows: string, context: NodeContext): Promise<string[]> {
  const { session } = context;
  const { key, sequence_by } = feed.contract.cdc;
  const version = [...key, ...sequence_by];
  const header = feed.columns.filter(
    ({ listPath, mapping, name }) => !listPath && mapping.source_column !== undefined && !version.includes(name),
  );
  if (!hasLines(feed) || hasNestedLines(feed) || header.length === 0) return [];
  const files = await query<{ id: number; count: number; first: number; name: string }>(
    context,
    'feed_warning_disagreeing_lines',
    {
      rows: subquery(rows),
      version: version.map(identifier),
      columns: header.map(({ name, mapping }) => ({
        name: identifier(name),
        delivered: mapping.source_column?.trim(),
      })),
    },
  );
  const warnings: string[] = [];
  for (const { id, count, first, name } of files) {
    const [{ file } = { file: '' }] = await session.rows<{ file: string }>(
      `select file from ledger.deliveries where id = ${id}`,
    );
    const row = await describeRow(session, feed, id, first);
    warnings.push(
      `${file}: the lines of ${plural(count, 'document')} disagree on a header column, first at ${row}, in "${name}"; ` +
        'the last line was used. If they are different versions, set cdc.sequence_by, or their lines add up.',
    );
  }
  return warnings;
}

/** A program that takes ids for numbers writes 1001 as 1001.0, which would load as a second document. */
async function floatKeys(feed: Feed, rows: string, { session }: NodeContext): Promise<string[]> {
  const { columns, contract } = feed;
  const keys = columns.filter(
    ({ standardName, mapping }) => contract.cdc.key.includes(standardName) && mapping.target_type.kind === 'string',
  );
  const warnings: string[] = [];
  for (const key of keys.map(({ standardName }) => identifier(standardName))) {
    const [found] = await session.rows<{ id: number; file: string; position: number; value: string }>(`
      select _delivery_id as id, _source_file as file, _source_row as position, ${key} as value from ${subquery(rows)}
      where case when suffix(${key}, '.0') then regexp_full_match(${key}, '\\d+\\.0') end limit 1`);
    if (found)
      warnings.push(
        `${found.file}: the key ${found.value} is not the same as ${found.value.slice(0, -2)}, in ${await describeRow(session, feed, found.id, found.position)}. If it should be, mend it in transform.sql.`,
      );
  }
  return warnings;
}

/** Debezium turns a change of key into a new row, and then a large value that it did not send has no stored one. */
async function neverSent(feed: Feed, rows: string, { session }: NodeContext): Promise<string[]> {
  if (keptColumns(feed).length === 0) return [];
  const count = await session.count(`select count(*) from ${subquery(rows)} where _is_partial and _op in ('c', 'r')`);
  const advice = `in place of a large value. Give the table REPLICA IDENTITY FULL.`;
  return count > 0 ? [`${plural(count, 'new row has', 'new rows have')} ${UNSENT} ${advice}`] : [];
}

/** Names the first in each file, with both figures. */
async function differingTotals(
  feed: Feed,
  { reads, quarantine, isDismissed }: Rejects,
  context: NodeContext,
): Promise<string[]> {
  const found = await query<{ id: number; position: number; reason: string; count: number }>(
    context,
    'feed_warning_differing_totals',
    { quarantine, is_no_record: isNoRecord('reason') },
  );
  const warnings: string[] = [];
  for (const { id, position, reason, count } of found.filter((row) => !isDismissed(row.id, row.position))) {
    const file = reads.find(({ delivery }) => delivery.id === id)?.delivery.file ?? '';
    const row = await describeRow(context.session, feed, id, position);
    const dismiss = dismissCommand({ feed: feed.name, file, delivery_id: id }, position);
    const more = count > 1 ? `; ${plural(count - 1, 'more total differs', 'more totals differ')}` : '';
    warnings.push(`${file}: ${row} ${reason}${more}. Rows may be missing. If none is, run: ${dismiss}`);
  }
  return warnings;
}

/** These reasons end in what to do, which a list of rejects would cut short. Each is told once. */
async function heldLines(
  feed: Feed,
  { reads, rejected, isDismissed }: Rejects,
  context: NodeContext,
): Promise<string[]> {
  if (!hasLines(feed)) return [];
  const found = await query<{ id: number; position: number; reason: string }>(context, 'feed_warning_held_lines', {
    rejected,
    ids: reads.map(({ delivery }) => delivery.id),
    kinds: [LACKS_HEADER, LACKS_KEY, INCOMPLETE, 'could be a total'],
  });
  const warnings: string[] = [];
  for (const { id, position, reason } of found.filter((row) => !isDismissed(row.id, row.position))) {
    const file = reads.find(({ delivery }) => delivery.id === id)?.delivery.file;
    const told = reason === LACKS_KEY ? withFillDownAdvice('is a line without its key', feed) : reason;
    warnings.push(`${file}: ${await describeRow(context.session, feed, id, position)} ${told}`);
  }
  return warnings;
}

/**
 * Names a file whose 1.200 was read with a point for want of any sign, once the feed turns out to write commas. It is not
 * read again, since one file from another program would then change a whole history.
 */
async function assumedPoint(
  node: StandardNode,
  loaded: readonly number[],
  context: StandardContext,
): Promise<string[]> {
  const { session, store } = context;
  const { ranks, firstCommaRank: comma = 0 } = context.earlier;
  if (!loaded.some((id) => ranks.of(id) <= comma)) return [];
  const loads = await session.rows<{ id: number }>(
    `select delivery_id as id from ledger.loads where feed = ${literal(node.feed.name)} and rows_loaded > 0 order by id`,
  );
  const ids = loads.map(({ id }) => id).filter((id) => ranks.of(id) < comma);
  const rows = ids[0] && (await store.tables.rowsOfDeliveries(session, node.bronze, ids[0], ids.at(-1) ?? 0));
  if (!rows) return [];
  const delivered = (await session.describe(rows)).map(({ name }) => name);
  for (const { kind, declared, sourceColumn } of node.formatted) {
    if (kind !== 'number' || declared || !delivered.includes(sourceColumn)) continue;
    const values = { rows: subquery(rows), ids, column: sourceColumn };
    const [found] = await query<{ file: string; value: string }>(context, 'feed_warning_assumed_point', values);
    if (found)
      return [
        `${found.file}: "${sourceColumn}" ${found.value} was read with a decimal point, but the first file to show a decimal mark has a comma. If that point marks thousands, set csv_options.decimal_separator to "," in source.yaml`,
      ];
  }
  return [];
}

/** Without `sequence_by`, nothing tells a mended line that was sent alone from a new and shorter version. */
async function shorterVersions({ feed, name }: StandardNode, seen: number, context: NodeContext): Promise<string[]> {
  const { store, session } = context;
  const { key, sequence_by } = feed.contract.cdc;
  if (!hasLines(feed) || sequence_by.length > 0) return [];
  const resolved = `(from ledger.rejects where feed = ${literal(feed.name)} and resolved_by > ${seen} and resolved_by <> delivery_id)`;
  if ((await session.count(`select count(*) from ${resolved}`)) === 0) return [];
  const loaded = await store.tables.rowsOfDeliveries(session, name, seen + 1, Number.MAX_SAFE_INTEGER);
  if (!loaded) return [];
  const files = await query<{ file: string; count: number; example: string }>(
    context,
    'feed_warning_shorter_versions',
    {
      resolved,
      loaded: subquery(loaded),
      key: key.map(identifier),
      rejected_key: rejectedValues(feed, key),
    },
  );
  return files.map(
    ({ file, count, example }) =>
      `${file}: ${plural(count, 'document has', 'documents have')} fewer lines than the version that was quarantined, such as ${example}. ` +
      'If only mended lines were sent, have them all sent. With cdc.sequence_by, such a part is held back',
  );
}

async function lateFiles(feed: Feed, ids: readonly number[], context: StandardContext): Promise<string[]> {
  const { mode } = feed.contract.cdc;
  const siblings = context.compiled.project.feeds.filter(
    (other) =>
      mode === 'latest' &&
      other !== feed &&
      other.document === feed.document &&
      other.contract.entity_code === feed.contract.entity_code,
  );
  const isAcrossFeeds = siblings.length > 0 && feed.source.document.file_date !== undefined;
  if (!isAcrossFeeds && !context.earlier.ranks.anyMoved(ids)) return [];
  const late = await query<{ file: string; newer: string }>(context, 'feed_warning_late', {
    ids,
    feeds: [feed, ...siblings].map(({ name }) => name),
    is_by_date: mode === 'latest_file',
    across_feeds: isAcrossFeeds,
  });
  const effect = mode === 'latest' ? 'whose versions stand where both have a record' : 'which stands for that date';
  return [
    ...late.slice(0, MOST_NAMED).map(({ file, newer }) => `${file} arrived late: it is older than ${newer}, ${effect}`),
    ...(late.length > MOST_NAMED
      ? [`${late.length - MOST_NAMED} more arrived late; see delivery_rank in ops.files`]
      : []),
  ];
}

/** Nothing tells a file that was sent again by mistake from a source that went back to what it had. */
async function resentFiles(feed: Feed, ids: readonly number[], context: NodeContext): Promise<string[]> {
  if (feed.contract.cdc.sequence_by.length > 0 || hasEvents(feed)) return [];
  const values = { feed: feed.name, ids, most: MOST_NAMED };
  const resent = await query<{ id: number; file: string; twin: string; other: string }>(
    context,
    'feed_warning_resent',
    values,
  );
  const advice = feed.source.document.file_date
    ? ''
    : '. To prevent this, rank files by document.file_date or cdc.sequence_by';
  return resent.map(
    ({ id, file, twin, other }) =>
      `${file} is a copy of ${twin}, but was modified later than ${other}, so it undoes any corrections that came between. If it was sent by mistake, run: ${retractCommand(id)}${advice}`,
  );
}
