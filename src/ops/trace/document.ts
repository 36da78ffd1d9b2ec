import type { CompiledProject } from '../../compile/compiled.js';
import { groupBy, type NonEmpty } from '../../core/collections.js';
import { plural } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { sqlType } from '../../feeds/compile/typing.js';
import { EVENT_COLUMNS } from '../../formats/expected-columns.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Feed } from '../../project/feeds.js';
import { decisionsOn, type Log, withdrawnRows } from './decisions.js';
import {
  deliveredRows,
  type Keyed,
  MOST_ROWS,
  publishedRowIds,
  pushRows,
  rejectRows,
  type VersionRow,
  versionRows,
} from './evidence.js';
import { outcomeOf, ruleOf, stateOf } from './explain.js';
import { distinctColumns, type Lookup } from './lookup.js';
import { versionOrder } from './order.js';
import type { Trace, TracedRecord, Values } from './schema.js';

const MOST_RECORDS = 20;

export interface Search {
  readonly session: Session;
  readonly compiled: CompiledProject;
  readonly id: readonly string[];
  /** The names in the catalogue. */
  readonly tables: ReadonlySet<string>;
  readonly log: Log;
}

const identity = ({ entity, key }: Keyed): string => JSON.stringify([entity, key]);

function pick(values: Values, columns: readonly FeedColumn[]): Values {
  return Object.fromEntries(columns.map(({ name, standardName }) => [name, values[standardName] ?? null]));
}

function typesOf(columns: readonly FeedColumn[]): TracedRecord['columns'] {
  return columns.map(({ name, mapping }) => ({ name, type: sqlType(mapping.target_type).toUpperCase() }));
}

export async function traceDocument(lookup: Lookup, search: Search): Promise<Omit<Trace, 'id'>> {
  const { session, compiled, id, tables } = search;
  const { node, key } = lookup;
  const feedNamed = (name: string): Feed => node.feeds.find((feed) => feed.name === name) as Feed;
  const feeds = node.feeds.filter(
    ({ contract }) => lookup.entity === undefined || contract.entity_code === lookup.entity,
  );
  const order = await versionOrder(node, compiled, session);
  const allRows = await versionRows(session, lookup, order);
  const allRejects = (await rejectRows(session, lookup, feeds, id)).map((reject) => ({
    ...reject,
    entity: feedNamed(reject.feed).contract.entity_code ?? null,
  }));
  const rowsOf = groupBy(allRows.slice(0, MOST_ROWS), identity);
  const rejectsOf = groupBy(
    allRejects.filter((reject) => reject.key.length > 0),
    identity,
  );
  const withdrawnOf = groupBy(search.log.takenIn > 0 ? await withdrawnRows(session, lookup) : [], identity);
  // Where rows were left out, a key without any may still have loaded.
  const found = [
    ...new Set([...rowsOf.keys(), ...(allRows.length > MOST_ROWS ? [] : [...rejectsOf.keys(), ...withdrawnOf.keys()])]),
  ];
  const shown = found.slice(0, MOST_RECORDS);
  const rows = shown.flatMap((record) => rowsOf.get(record) ?? []);

  const published =
    rows.length > 0 && tables.has(node.name) ? await publishedRowIds(session, lookup, rows) : new Set<string>();
  const delivered = await deliveredRows(
    session,
    rows.filter(({ feed }) => tables.has(`bronze.${feed}`)),
  );
  const [header, lines] = [distinctColumns(node, 'header'), distinctColumns(node, 'line')];
  const eventColumns = order.events ? EVENT_COLUMNS.filter(({ name }) => name !== '_log_position') : [];
  const isPushed = compiled.pushes.some(({ documents }) => documents.some(({ document }) => document === node.name));
  // A record that was pushed, and that a changed contract now quarantines, has only its key.
  const sourceIds = (record: string): string[] => [
    ...(rowsOf.get(record) ?? []).flatMap(({ values }) => values.external_id ?? []),
    ...(withdrawnOf.get(record) ?? []).flatMap(({ external_id }) => external_id ?? []),
    ...(rejectsOf.get(record) ?? []).flatMap(
      (reject) => reject.key[key.findIndex(({ name }) => name === 'external_id')] ?? [],
    ),
  ];
  const pushedIds = isPushed ? [...new Set(shown.flatMap(sourceIds))] : [];
  const pushes = pushedIds.length > 0 ? await pushRows(session, node.name, pushedIds) : [];

  // The lines of one version differ only in the terms that choose among lines.
  const versionOf = (row: VersionRow): string =>
    lines.length > 0
      ? JSON.stringify([
          row.delivery_id,
          order.terms.map(({ kind }, index) => kind !== 'line' && kind !== 'row' && row.terms[index]),
        ])
      : row.row_id;

  function recordOf(record: string): TracedRecord {
    const own = rowsOf.get(record) ?? [];
    const [first] = (rowsOf.get(record) ?? rejectsOf.get(record) ?? withdrawnOf.get(record)) as NonEmpty<
      Keyed & { feed: string }
    >;
    const groups = [...groupBy(own, versionOf).values()];
    const cdcOf = ({ feed }: { feed: string }): Feed['contract']['cdc'] => feedNamed(feed).contract.cdc;
    const context = { versions: groups.map(([head]) => head), terms: order.terms, published, cdcOf };
    const versions = groups.map((group) => {
      const [{ feed, file, delivery_id, landed_at, values }] = group;
      return {
        ...stateOf(group[0], context),
        ...{ feed, file, delivery_id, landed_at },
        values: {
          ...pick(values, header),
          ...Object.fromEntries(eventColumns.map(({ name }) => [name, values[name] ?? null])),
        },
        rows: group
          .toSorted((a, b) => a.source_row - b.source_row)
          .map((row) => ({
            source_row: row.source_row,
            line: pick(row.values, lines),
            delivered: delivered.get(`${delivery_id}/${row.source_row}`) ?? {},
          })),
      };
    });
    const rejects = (rejectsOf.get(record) ?? []).map(({ key: _key, entity: _entity, ...reject }) => reject);
    const push = pushes
      .filter(
        ({ entity_code, source_id }) => entity_code === (first.entity ?? '') && sourceIds(record).includes(source_id),
      )
      .map(({ entity_code: _entity, source_id: _id, ...entry }) => entry);
    const story = {
      entity: first.entity,
      key: Object.fromEntries(key.map(({ name }, index) => [name, first.key[index] ?? null])),
      versions,
      rejects,
      push: isPushed ? push : null,
    };
    const decisions = decisionsOn(node, story, withdrawnOf.get(record) ?? [], search.log);
    return {
      document: node.name,
      ...story,
      mode: cdcOf(first).mode,
      ...outcomeOf(versions, rejects, decisions),
      rule: ruleOf(cdcOf(first), order.terms),
      columns: [...typesOf(header), ...eventColumns.map(({ name, type }) => ({ name, type: type.toUpperCase() }))],
      line_columns: typesOf(lines),
      decisions,
    };
  }

  const isCut = found.length > MOST_RECORDS || Math.max(allRows.length, allRejects.length) > MOST_ROWS;
  const limits = `${plural(MOST_RECORDS, 'record')} and ${plural(MOST_ROWS, 'row')}`;
  return {
    records: shown.map(recordOf),
    mentions: allRejects
      .filter((reject) => reject.key.length === 0)
      .slice(0, MOST_RECORDS)
      .map(({ key: _key, entity: _entity, ...reject }) => reject),
    notes: isCut
      ? [
          `${node.name} has more than the ${limits} that a trace shows. Its key is ${key.map(({ name }) => name).join(', ')}.`,
        ]
      : [],
  };
}
