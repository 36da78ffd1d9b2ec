import type { SilverNode } from '../../compile/nodes.js';
import { resolveSql, type Substitutes } from '../../compile/resolve.js';
import { plural } from '../../core/diagnostics.js';
import { TO_STORE } from '../../core/session.js';
import { identifier, identifiers, literal, literals, relation, sameValues, subquery } from '../../core/sql.js';
import { partName } from '../../nodes/decided.js';
import { NodeFailure, type Outcome } from '../../nodes/results.js';
import { locatingErrors } from '../../nodes/sql-errors.js';
import { type Feed, namePart } from '../../project/feeds.js';
import { dayFolder, lakeFolder } from '../../store/layout.js';
import type { PartitionValues, Placement } from '../../store/table-writer.js';
import { hasEvents } from '../compile/change-events.js';
import { sqlType } from '../compile/typing.js';
import { sourceTypeOf } from '../ingest/source.js';
import { commitLayer, type LayerContext } from './layer.js';

// Silver is a pure function of standard, key by key. An incremental run applies the same SQL to all versions of just
// the keys that have new rows, so it cannot differ from a full refresh, and deletes need no memory of their own.

export async function buildSilver(node: SilverNode, context: LayerContext): Promise<Outcome> {
  const { compiled, session, writer, staleness } = context;
  const before = staleness.records.get(node.name);
  const isTruncated = !context.rebuild && (await hasNewTruncate(node, context));
  if (isTruncated) writer.startOver();
  if (context.rebuild || isTruncated || !before?.rows) {
    await expectOneLog(node, {}, context);
    const sql = resolveSql(node.sql, node, compiled.graph);
    const columns = await locatingErrors(node, sql, () => session.describe(sql.text));
    const { rows } = await writer.append(sql.text, await placementOf(node, {}, context));
    await commitLayer(node, { ...context, rebuild: context.rebuild || isTruncated }, { columns, rowsAdded: rows });
    return { status: 'success', rows, message: plural(rows, 'row') };
  }

  const changed = await stageChangedKeys(node, context);
  const count = changed ? await session.count(`select count(*) from ${changed}`) : 0;
  let [written, deleted] = [0, 0];
  if (changed && count > 0) {
    const inputs = await changedInputs(node, changed, context);
    await expectOneLog(node, inputs, context);
    const sql = resolveSql(node.sql, node, compiled.graph, inputs).text;
    const placement = await placementOf(node, inputs, context);
    const keys = { table: changed, columns: [...node.key, '_entity_code'], nullable: ['_entity_code'] };
    deleted = await writer.deleteKeys(keys);
    written = (await writer.append(sql, placement)).rows;
  }
  const total = await commitLayer(node, context, { columns: before.columns ?? [], rowsAdded: written - deleted });
  return {
    status: 'success',
    rows: written,
    message: `${plural(count, node.key.includes('_delivery_id') ? 'file' : 'document')} merged, now ${plural(total, 'row')}`,
  };
}

/** By entity and day. Splitting rows up is costly, and most often they all have the same. */
async function placementOf(
  node: SilverNode,
  inputs: Substitutes,
  { session, writer }: LayerContext,
): Promise<Placement> {
  if (!writer.followsPlacement) return { folder: () => lakeFolder(node.name) };
  const partitionBy = ['_entity_code', '_processing_date'];
  const folder = ({ _entity_code, _processing_date }: PartitionValues): string =>
    [lakeFolder(node.name), ...(_entity_code ? [namePart(_entity_code)] : []), dayFolder(_processing_date ?? '')].join(
      '/',
    );
  const selects = node.feeds
    .map(({ name }) => `standard.${name}`)
    .map((table) => `select distinct ${partitionBy} from ${inputs[table] ?? relation(table)}`);
  const [only, other] = await session.rows<PartitionValues>(`${selects.join(' union ')} limit 2`);
  return only && !other ? { folder: () => folder(only), bounded: true } : { folder, partitionBy, bounded: true };
}

function newRowsOf({ name }: Feed, { store, session, consumed }: LayerContext): Promise<string | undefined> {
  return store.tables.rowsOfDeliveries(session, `standard.${name}`, consumed(name) + 1, Number.MAX_SAFE_INTEGER);
}

/** A from-item for the keys that decisions have changed in standard since this table followed it. */
function revisedKeysOf(node: SilverNode, { name }: Feed, { staleness }: LayerContext): string | undefined {
  const part = partName('revision', name);
  const [followed = '0', latest = '0'] = [
    staleness.records.get(node.name)?.decided?.[part],
    staleness.decided(node)[part],
  ];
  return followed === latest
    ? undefined
    : `(from ledger.revised_keys where feed = ${literal(name)} and revision > ${followed})`;
}

/** A truncate bears on every key. */
async function hasNewTruncate(node: SilverNode, context: LayerContext): Promise<boolean> {
  for (const feed of node.feeds.filter(hasEvents)) {
    const revised = revisedKeysOf(node, feed, context);
    if (revised && (await context.session.count(`select count(*) from ${revised} where key[1] is null`))) return true;
    const rows = await newRowsOf(feed, context);
    if (rows && (await context.session.count(`select count(*) from ${subquery(rows)} where _op = 't'`))) return true;
  }
  return false;
}

async function stageChangedKeys(node: SilverNode, context: LayerContext): Promise<string | undefined> {
  const { session, consumed } = context;
  const selects = overriddenKeys(node, context);
  for (const feed of node.feeds) {
    const { name, contract } = feed;
    const entity = `cast(${literal(contract.entity_code)} as varchar) as _entity_code`;
    const revised = revisedKeysOf(node, feed, context);
    const typed = node.key.map(
      (column, index) => `cast(key[${index + 1}] as ${typeOf(feed, column)}) as ${identifier(column)}`,
    );
    if (revised) selects.push(`select ${entity}, ${typed.join(', ')} from ${revised}`);
    if (contract.cdc.mode !== 'latest') {
      selects.push(`
        select ${entity}, delivery_id as _delivery_id from ledger.loads
        where feed = ${literal(name)} and rows_loaded > 0 and greatest(delivery_id, superseded_by) > ${consumed(name)}`);
      continue;
    }
    const rows = await newRowsOf(feed, context);
    if (rows) selects.push(`select _entity_code, ${identifiers(node.key)} from ${subquery(rows)}`);
  }
  return selects.length > 0
    ? session.stage(`select distinct * from (${selects.join(' union all ')})`, TO_STORE)
    : undefined;
}

/** After a new pin or forbid, or its undo, a query for the keys of the rows that have such a name. */
function overriddenKeys(node: SilverNode, { staleness, decisions, compiled }: LayerContext): string[] {
  const part = partName('overrides');
  if (!node.matching || staleness.records.get(node.name)?.decided?.[part] === staleness.decided(node)[part]) return [];
  const names = decisions.flatMap((one) =>
    (one.kind === 'pin' || one.kind === 'forbid') && `silver.${one.detail.document}` === node.name
      ? one.detail.name
      : [],
  );
  const keyOf = (column: string): string => compiled.renderer.macro('match_key', { column }).text;
  const named = `select ${keyOf('name')} from (select unnest([${literals(['', ...names])}]) as name)`;
  const name = keyOf(identifier(node.matching.settings.name.source));
  return [`select _entity_code, ${identifiers(node.key)} from ${relation(node.name)} where ${name} in (${named})`];
}

function typeOf({ columns }: Feed, name: string): string {
  const column = columns.find(({ standardName }) => standardName === name);
  return column ? sqlType(column.mapping.target_type) : 'bigint';
}

/** Each input, cut down to the changed keys. */
async function changedInputs(node: SilverNode, changed: string, { session }: LayerContext): Promise<Substitutes> {
  const sameKey = node.key.map(identifier).map((column) => `stored.${column} = changed.${column}`);
  // With a single condition, DuckDB would not skip row groups by their range of keys, and so read all of history.
  const condition = [...sameKey, sameValues(['_entity_code'], 'stored', 'changed')].join(' and ');
  const withChangedKeys = (table: string): string =>
    `select stored.* from ${relation(table)} as stored semi join ${changed} as changed on ${condition}`;
  const entities = await session.rows<{ code: string | null }>(`select distinct _entity_code as code from ${changed}`);
  const substitutes: Record<string, string> = {
    [node.document]: `(${withChangedKeys(node.document)})`,
  };
  for (const feed of node.feeds) {
    const table = `standard.${feed.name}`;
    const entity = feed.contract.entity_code ?? null;
    const truncates = hasEvents(feed) ? `union all from ${relation(table)} where _op = 't'` : '';
    // The SQL reads its versions more than once, so they are picked out once beforehand.
    substitutes[table] = entities.some(({ code }) => code === entity)
      ? await session.stage(`${withChangedKeys(table)} ${truncates}`, TO_STORE)
      : `(from ${relation(table)} where false)`;
  }
  return substitutes;
}

/** After a failover or a restore a log may start lower, and silver would take each later change for an old one. */
async function expectOneLog(node: SilverNode, inputs: Substitutes, { session, compiled }: LayerContext): Promise<void> {
  // Bluebill's own replication knows its server, and numbers the logs itself.
  const isReplicated = ({ source }: Feed): boolean =>
    sourceTypeOf(compiled.project.target.connections.get(source.connection.connection_ref))?.stream?.ownsLog ?? false;
  for (const feed of node.part === 'header' ? node.feeds : []) {
    const known = feed.contract.cdc.log_restarts;
    if (!hasEvents(feed) || known === 'none' || isReplicated(feed)) continue;
    const table = `standard.${feed.name}`;
    const { text } = compiled.renderer.macro('silver_log_restart', {
      key: node.key.map(identifier),
      events: inputs[table] ?? relation(table),
    });
    const [found] = await session.rows<{ restart: number; file: string }>(text);
    if (!found) continue;
    const times = [...known, new Date(found.restart).toISOString()].map((time) => `"${time}"`);
    throw new NodeFailure(
      `${found.file} has newer changes at a lower log position than those before it, as after a failover or a restore, so ${node.name} keeps its rows.\n` +
        `To apply them, set cdc.log_restarts: [${times.join(', ')}] in ${feed.inContract().file}. If the log did not start again, set it to none.`,
    );
  }
}
