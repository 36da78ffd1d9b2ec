import { groupBy } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { identifier, literal, literals, relation } from '../../core/sql.js';
import { hasEvents } from '../../feeds/compile/change-events.js';
import { CARRIED_COLUMNS } from '../../feeds/compile/transform.js';
import { sqlType } from '../../feeds/compile/typing.js';
import { EVENT_COLUMNS, RECORD_NUMBER } from '../../formats/expected-columns.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { rejectsWithLines } from '../../store/state/source-lines.js';
import { isoSql } from '../alerts/store.js';
import { distinctColumns, type Lookup } from './lookup.js';
import type { VersionOrder } from './order.js';
import type { TracedPush, TracedReject, Values } from './schema.js';

// What the warehouse holds about an id. Every value is read as text, so it is shown as it is stored.

export const MOST_ROWS = 2000;

export interface Keyed {
  readonly entity: string | null;
  readonly key: readonly (string | null)[];
}

/** A row of standard. */
export interface VersionRow extends Keyed {
  readonly feed: string;
  readonly file: string;
  readonly delivery_id: number;
  readonly landed_at: string | null;
  readonly source_row: number;
  readonly row_id: string;
  readonly is_deleted: boolean;
  /** The file that took the place of its own. */
  readonly replaced_by: string | null;
  readonly file_date: string | null;
  /** Where the truncate came that removed it. */
  readonly truncated_by: string | null;
  readonly terms: readonly (string | null)[];
  readonly values: Values;
}

const asText = (sql: string): string => `cast(${sql} as varchar)`;
const named = ({ standardName }: FeedColumn): string => identifier(standardName);
const textList = (values: readonly string[]): string => `cast([${values.map(asText).join(', ')}] as varchar[])`;

function ownRows({ where, entity }: Lookup): string {
  return `${where(named)}${entity === undefined ? '' : ` and _entity_code = ${literal(entity)}`}`;
}

function versionsSql(lookup: Lookup, { events, ranked }: VersionOrder): string {
  const { feeds } = lookup.node;
  const rowsOf = (feed: Feed, where: string): string =>
    `select *, ${literal(feed.name)} as _feed_name from ${relation(`standard.${feed.name}`)} where ${where}`;
  const own = feeds.map((feed) => rowsOf(feed, ownRows(lookup)));
  if (!events)
    return `unranked as (${own.join(' union all by name ')}), ${ranked} versions as (select *, null as _truncated_by from ranked)`;
  const truncates = feeds.filter(hasEvents).map((feed) => rowsOf(feed, "_op = 't'"));
  return `
    events as materialized (${[...own, ...truncates].join(' union all by name ')}),
    ${events.truncates}
    removed as (
      select events._row_id, arg_min('row ' || later._source_row || ' of ' || later._source_file, later._row_id) as _truncated_by
      from events
      join truncates ${events.before_truncate}
      join events as later on later._row_id = truncates._row_id
      group by all
    ),
    unranked as (from events where _op is distinct from 't'),
    ${ranked}
    versions as (from (${events.placed} from ranked) left join removed using (_row_id))`;
}

/** Each record's rows, in silver's own order. */
export function versionRows(session: Session, lookup: Lookup, order: VersionOrder): Promise<VersionRow[]> {
  const { node, key } = lookup;
  const own = [...distinctColumns(node, 'header'), ...distinctColumns(node, 'line')].map(named);
  const columns = [...new Set([...own, ...(order.events ? EVENT_COLUMNS.map(({ name }) => name) : [])])];
  return session.rows(`
    with ${versionsSql(lookup, order)},
    found as (
      select
        _entity_code as entity, ${textList(key.map(named))} as key, _feed_name as feed, _source_file as file,
        _delivery_id as delivery_id, _source_row as source_row, ${asText('_row_id')} as row_id, _is_deleted as is_deleted,
        _truncated_by as truncated_by,
        ${textList(order.terms.map(({ sql }) => sql))} as terms,
        struct_pack(${columns.map((column) => `${column} := ${asText(`versions.${column}`)}`).join(', ')}) as "values",
        row_number() over (
          order by _entity_code, ${key.map((column) => `versions.${named(column)}`).join(', ')},
          ${order.orderBy}
        ) as position
      from versions
      qualify position <= ${MOST_ROWS + 1}
    )
    select found.*, ${isoSql('own.landed_at')} as landed_at, own.file_date, later.file as replaced_by
    from found
    left join ops.files as own using (delivery_id)
    left join ops.files as later on later.delivery_id = own.superseded_by
    order by position`);
}

/** The rows of standard that the published silver table holds. */
export async function publishedRowIds(
  session: Session,
  lookup: Lookup,
  rows: readonly VersionRow[],
): Promise<Set<string>> {
  const ids = await session.rows<{ id: string }>(`
    select ${asText('_row_id')} as id from ${relation(lookup.node.name)}
    where ${ownRows(lookup)} and _row_id in (${rows.map(({ row_id }) => row_id).join(', ')})`);
  return new Set(ids.map(({ id }) => id));
}

/** The text of each row as it came, by `delivery_id/source_row`. */
export async function deliveredRows(session: Session, rows: readonly VersionRow[]): Promise<Map<string, Values>> {
  const delivered = new Map<string, Values>();
  for (const [feed, own] of groupBy(rows, (row) => row.feed)) {
    const among = (column: 'delivery_id' | 'source_row'): string =>
      `_${column} in (${literals([...new Set(own.map((row) => row[column]))])})`;
    const found = await session.rows<Values>(
      `select * from ${relation(`bronze.${feed}`)} where ${among('delivery_id')} and ${among('source_row')}`,
    );
    for (const row of found) {
      const values = Object.entries(row).filter(([name]) => !BRONZE_ADDED.has(name));
      delivered.set(`${row._delivery_id}/${row._source_row}`, Object.fromEntries(values));
    }
  }
  return delivered;
}

const BRONZE_ADDED = new Set([...CARRIED_COLUMNS, '_entity_code', '_region', '_document_type', RECORD_NUMBER]);

export type RejectRow = TracedReject & Pick<Keyed, 'key'>;

/** The rejects with this key, and those without a readable key whose text holds the id. */
export function rejectRows(
  session: Session,
  lookup: Lookup,
  feeds: readonly Feed[],
  id: readonly string[],
): Promise<RejectRow[]> {
  const typed = ({ standardName, mapping }: FeedColumn): string =>
    `try_cast(typed ->> ${literal(standardName)} as ${sqlType(mapping.target_type)})`;
  const isMentioned = id.map(
    (value) => `regexp_matches(record, '(^|[^\\pL\\pN])' || regexp_escape(${literal(value)}) || '($|[^\\pL\\pN])')`,
  );
  const isKeyless = lookup.key.map((column) => `${typed(column)} is null`).join(' or ');
  const isOwn = `coalesce(${lookup.where(typed)} and not (${isKeyless}), false)`;
  return session.rows(`
    select
      case when ${isOwn} then ${textList(lookup.key.map(typed))} else [] end as key,
      rejects.feed, rejects.file, delivery_id, ${isoSql('landed_at')} as landed_at,
      source_row, source_line, column_name, value, reason, record, resolved_by
    from ${rejectsWithLines('ops.quarantine_history')} as rejects
    left join ops.files using (delivery_id)
    where rejects.feed in (${literals(feeds.map(({ name }) => name))})
      and (${isOwn} or ((${isKeyless} or column_name is null) and ${isMentioned.join(' and ')}))
    order by len(key) = 0, delivery_id desc, source_row
    limit ${MOST_ROWS + 1}`);
}

export type PushRow = TracedPush & { readonly entity_code: string; readonly source_id: string };

/** The log, and ahead of it the records that are on their way, which the log has yet to hear of. */
export function pushRows(session: Session, document: string, sourceIds: readonly string[]): Promise<PushRow[]> {
  const select = (table: string, time: string): string => `
    select
      ${isoSql(time)} as "at", run_id, account, entity_code, source_id, record_type, external_id, internal_id, action,
      status, code, message, ${amountSql('amount')} as amount, currency
    from ${table} where document = ${literal(document)} and source_id in (${literals(sourceIds)})`;
  return session.rows(`
    from (${select('ops.push_log', 'logged_at')} union all ${select('ops.push_open', 'updated_at')} and status = 'pending')
    order by status = 'pending' desc, "at" desc, run_id desc limit ${MOST_ROWS}`);
}

/** The push state keeps four decimals. The last two show only where they are not zero. */
export function amountSql(amount: string): string {
  return `regexp_replace(${asText(amount)}, '00$', '')`;
}
