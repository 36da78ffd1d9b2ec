import type { StandardNode } from '../../compile/nodes.js';
import { plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { identifier, identifiers, literal, subquery } from '../../core/sql.js';
import { RECORD_NUMBER } from '../../formats/expected-columns.js';
import type { NodeContext } from '../../nodes/context.js';
import type { Feed } from '../../project/feeds.js';
import { eventColumns, hasEvents } from '../compile/change-events.js';
import { sqlType } from '../compile/typing.js';
import { hasLines, isNoRecord, isSetAside } from '../compile/whole-documents.js';

export const LEFT_OUT = 'was left out by transform.sql';

/**
 * One row for `ledger.rejects` from each of the bronze `records` that did not load, which have these `columns`.
 * A note, or a total that agrees, is resolved by its own delivery.
 */
export function quarantineSql(
  { feed }: StandardNode,
  records: string,
  columns: readonly string[],
  rejected: string,
): string {
  // As text, so that no amount passes through a double.
  const asJson = (names: readonly string[]): string =>
    `json_object(${names.map((name) => `${literal(name)}, cast(${identifier(name)} as varchar)`).join(', ')})`;
  return `
    select
      ${literal(feed.name)} as feed, _delivery_id as delivery_id, _source_row as source_row,
      _problem.column_name, _problem.value, coalesce(_problem.reason, case when ${isNoRecord('_malformed')} then _malformed end, ${literal(LEFT_OUT)}) as reason,
      coalesce(_raw_text, cast(${asJson(columns.filter((name) => name !== RECORD_NUMBER))} as varchar)) as record, _typed as typed,
      case when ${isSetAside('_malformed')} then _delivery_id end as resolved_by
    from ${records}
    left join (
      select distinct on (_delivery_id, _source_row)
        _delivery_id, _source_row, _problem, ${asJson([...feed.columns.map(({ standardName }) => standardName), ...eventColumns(feed)])} as _typed
      from ${rejected}
      order by _delivery_id, _source_row, _problem
    ) using (_delivery_id, _source_row)`;
}

/** A value of the row `reject`, if it could be read. */
function typedValueSql({ columns }: Feed, name: string): string {
  const column = columns.find(({ standardName }) => standardName === name);
  return `try_cast(reject.typed ->> ${literal(name)} as ${column ? sqlType(column.mapping.target_type) : 'varchar'})`;
}

/**
 * Closes the rejects that another delivery has made good: it loaded the same document, in a version that outranks them.
 * A reject with no usable key is closed when a later file of the same name loads.
 */
export async function resolveRejects(
  session: Session,
  { feed }: StandardNode,
  newRows: string,
  afterDelivery: number,
): Promise<void> {
  const open = `select * from ledger.rejects where feed = ${literal(feed.name)} and resolved_by is null`;
  const ranks = `select delivery_id, coalesce(delivery_rank, delivery_id) as delivery_rank
    from ledger.loads left join ledger.delivery_ranks using (delivery_id) where loads.feed = ${literal(feed.name)}`;
  const ranked = `from (${open}) join (${ranks}) using (delivery_id)`;
  // One batch of a stream can hold both a bad event and the one that mends it.
  const hasRival = hasEvents(feed) ? 'true' : `(select count(*) from (${ranks})) > 1`;
  if ((await session.count(`select count(*) from (${open}) where ${hasRival}`)) === 0) return;

  const { key } = feed.contract.cdc;
  const sequence_by = hasEvents(feed) ? ['_log_position'] : feed.contract.cdc.sequence_by;
  const rejectedValue = (name: string): string => typedValueSql(feed, name);
  const good = (name: string): string => `good.${identifier(name)}`;
  const [firstSequence] = sequence_by;
  const isAsNew =
    firstSequence === undefined
      ? 'true'
      : `(${rejectedValue(firstSequence)} is null or (${good(firstSequence)} is not null and row(${sequence_by.map(good)}) >= row(${sequence_by.map(rejectedValue)})))`;
  const isLater = hasEvents(feed)
    ? '(own.delivery_rank, good._source_row) > (reject.delivery_rank, reject.source_row)'
    : 'own.delivery_rank > reject.delivery_rank';
  const isNewer =
    firstSequence === undefined || hasEvents(feed)
      ? 'false'
      : `good._delivery_id <> reject.delivery_id and ${good(firstSequence)} > ${rejectedValue(firstSequence)}`;
  await session.run(`
    update ledger.rejects set resolved_by = fixes.later
    from (
      select delivery_id as id, source_row as position, min(later) as later
      from (
        select reject.delivery_id, reject.source_row, good._delivery_id as later
        from ${subquery(newRows)} as good
        join (${ranks}) as own on own.delivery_id = good._delivery_id
        join (${ranked}) as reject on ${key.map((name) => `${good(name)} = ${rejectedValue(name)}`).join(' and ')}
        where (${isLater} and ${isAsNew}) or (${isNewer})
        union all
        select reject.delivery_id, reject.source_row, again.delivery_id
        from (${open}) as reject
        join ledger.deliveries as first on first.id = reject.delivery_id
        join ops.files as again on (again.feed, again.file) = (first.feed, first.file) and again.status = 'loaded'
        where again.delivery_id > greatest(reject.delivery_id, ${afterDelivery})
          and (${key.map((name) => `${rejectedValue(name)} is null`).join(' or ')} or reject.column_name is null and reject.reason not like 'row %')
      )
      group by all
    ) as fixes
    where delivery_id = fixes.id and source_row = fixes.position`);
}

/**
 * Without `sequence_by`, nothing tells a mended line that was sent alone from a new and shorter version. Names the
 * deliveries after `seen` that took the place of a quarantined version with fewer lines. Ask once they are committed.
 */
export async function shorterVersionWarnings(
  { feed, name }: StandardNode,
  seen: number,
  { store, session }: NodeContext,
): Promise<string[]> {
  const { key, sequence_by } = feed.contract.cdc;
  if (!hasLines(feed) || sequence_by.length > 0) return [];
  const mended = `from ledger.rejects as reject where feed = ${literal(feed.name)} and resolved_by > ${seen} and resolved_by <> delivery_id`;
  if ((await session.count(`select count(*) ${mended}`)) === 0) return [];
  const good = await store.tables.rowsOfDeliveries(session, name, seen + 1, Number.MAX_SAFE_INTEGER);
  if (!good) return [];
  const keys = identifiers(key);
  const files = await session.rows<{ file: string; count: number; example: string }>(`
    with held as (
      select resolved_by as _delivery_id, ${key.map((one) => `${typedValueSql(feed, one)} as ${identifier(one)}`)}, delivery_id as _held_in, count(*) as _lines_held
      ${mended} group by all
    ),
    shorter as (
      select _delivery_id, concat_ws(' ', ${keys}) || ' (' || _lines || ' of ' || max(_lines_held) || ')' as example
      from (select _delivery_id, ${keys}, count(*) as _lines from ${subquery(good)} where not _is_deleted group by all)
      join held using (_delivery_id, ${keys})
      where _lines < _lines_held
      group by _delivery_id, ${keys}, _lines
    )
    select file, count(*) as count, min(example) as example
    from shorter join ledger.deliveries on id = _delivery_id group by id, file order by id`);
  return files.map(
    ({ file, count, example }) =>
      `${file}: ${plural(count, 'document has', 'documents have')} fewer lines than the version that was quarantined, such as ${example}. ` +
      'If only mended lines were sent, have them all sent. With cdc.sequence_by, such a part is held back',
  );
}
