import { groupBy } from '../../core/collections.js';
import type { Session } from '../../core/session.js';
import { identifier, literal, literals, relation } from '../../core/sql.js';
import { hasEvents } from '../../feeds/compile/change-events.js';
import { CARRIED_COLUMNS } from '../../feeds/compile/transform.js';
import { sqlType } from '../../feeds/compile/typing.js';
import { EVENT_COLUMNS, RECORD_NUMBER } from '../../formats/expected-columns.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { opsSql } from '../../store/state/ops-sql.js';
import { rejectsWithLines } from '../../store/state/source-lines.js';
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
export const textList = (values: readonly string[]): string => `cast([${values.map(asText).join(', ')}] as varchar[])`;

function ownRows({ where, entity }: Lookup): string {
  return `${where(named)}${entity === undefined ? '' : ` and _entity_code = ${literal(entity)}`}`;
}

/** Each record's rows, in silver's own order. */
export function versionRows(session: Session, lookup: Lookup, order: VersionOrder): Promise<VersionRow[]> {
  const { node, key } = lookup;
  const own = [...distinctColumns(node, 'header'), ...distinctColumns(node, 'line')].map(named);
  const columns = [...new Set([...own, ...(order.events ? EVENT_COLUMNS.map(({ name }) => name) : [])])];
  return session.rows(
    opsSql('trace/ops_trace_versions', {
      feeds: node.feeds.map((feed) => ({
        name: feed.name,
        table: relation(`standard.${feed.name}`),
        has_events: hasEvents(feed),
      })),
      is_traced: ownRows(lookup),
      order,
      columns,
      key: key.map(named),
      key_as_text: textList(key.map(named)),
      terms_as_text: textList(order.terms.map(({ sql }) => sql)),
      limit: MOST_ROWS + 1,
    }),
  );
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

type RejectRow = TracedReject & Pick<Keyed, 'key'>;

/** The rejects with this key, and those without a readable key whose text holds the id. */
export function rejectRows(
  session: Session,
  lookup: Lookup,
  feeds: readonly Feed[],
  id: readonly string[],
): Promise<RejectRow[]> {
  const typed = ({ standardName, mapping }: FeedColumn): string =>
    `try_cast(typed ->> ${literal(standardName)} as ${sqlType(mapping.target_type)})`;
  return session.rows(
    opsSql('trace/ops_trace_rejects', {
      quarantine_history: rejectsWithLines('ops.quarantine_history'),
      feeds: feeds.map(({ name }) => name),
      is_traced: lookup.where(typed),
      key: lookup.key.map(typed),
      key_as_text: textList(lookup.key.map(typed)),
      id,
      limit: MOST_ROWS + 1,
    }),
  );
}

type PushRow = TracedPush & { readonly entity_code: string; readonly source_id: string };

export function pushRows(session: Session, document: string, sourceIds: readonly string[]): Promise<PushRow[]> {
  return session.rows(
    opsSql('trace/ops_trace_pushes', {
      document,
      source_ids: sourceIds,
      amount_as_text: amountSql('amount'),
      limit: MOST_ROWS,
    }),
  );
}

/** The push state keeps four decimals. The last two show only where they are not zero. */
export function amountSql(amount: string): string {
  return `regexp_replace(${asText(amount)}, '00$', '')`;
}
