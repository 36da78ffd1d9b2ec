import type { StandardNode } from '../../compile/nodes.js';
import type { Session } from '../../core/session.js';
import { identifier, literal, subquery } from '../../core/sql.js';
import { changedDeliveries, changedParts, partName } from '../../nodes/decided.js';
import type { Batch } from '../../store/table-writer.js';
import type { LayerContext } from '../build/layer.js';
import { rejectedValues } from '../build/quarantine.js';
import type { Ranks } from '../build/ranks.js';
import { isErasedSql } from '../compile/personal.js';
import { INCOMPLETE, isSetAside } from '../compile/whole-documents.js';
import { originalName } from '../ingest/copy-name.js';
import { render } from '../macros.js';
import type { FeedDecisions } from './feed-decisions.js';

// A decision takes a delivery's rows out of standard, and loads the delivery again as if it had come late.

/** The loaded deliveries that new decisions bear on, with the later ones that were judged by them. */
export async function deliveriesToReload(
  node: StandardNode,
  { ranks, decided }: { ranks: Ranks; decided: FeedDecisions },
  context: LayerContext,
): Promise<number[]> {
  const { session, staleness, rebuild } = context;
  if (rebuild) return [];
  const [before, now] = [staleness.records.get(node.name)?.decided, staleness.decided(node)];
  const ids = new Set(changedDeliveries('rows', before, now).filter((id) => id <= context.consumed(node.feed.name)));
  if (changedParts(before, now).includes(partName('erasures')))
    for (const id of await rejectingErased(node, decided, session)) ids.add(id);
  if (ids.size === 0) return [];
  if (node.feed.contract.cdc.mode === 'append') await addCopies(node, ids, ranks, session);
  const waiting = await session.rows<{ id: number }>(`
    select distinct delivery_id as id from ledger.rejects
    where feed = ${literal(node.feed.name)} and starts_with(reason, ${literal(INCOMPLETE)})
      and exists (from ledger.held_versions where delivery_id in (${[...ids]}))`);
  return [...new Set([...ids, ...waiting.map(({ id }) => id)])].sort((a, b) => a - b);
}

/** An erased row need not have the values that it was rejected for. */
async function rejectingErased({ feed }: StandardNode, { erased }: FeedDecisions, session: Session): Promise<number[]> {
  if (erased.length === 0) return [];
  const key = rejectedValues(feed, feed.contract.cdc.key).map(({ value }) => value);
  const rows = await session.rows<{ id: number }>(`
    select distinct delivery_id as id from ledger.rejects as reject
    where feed = ${literal(feed.name)} and ${isErasedSql(key, erased)}`);
  return rows.map(({ id }) => id);
}

/** In mode append, a later file of the same name or bytes added only what the earlier one lacked. */
async function addCopies({ feed }: StandardNode, ids: Set<number>, ranks: Ranks, session: Session): Promise<void> {
  const loaded = await session.rows<{ id: number; file: string; sha256: string }>(`
    select id, file, sha256 from ledger.deliveries semi join ledger.loads on delivery_id = id
    where deliveries.feed = ${literal(feed.name)}`);
  const [names, hashes] = [new Set<string>(), new Set<string>()];
  for (const { id, file, sha256 } of loaded.sort((a, b) => ranks.of(a.id) - ranks.of(b.id))) {
    if (!ids.has(id) && !names.has(originalName(file)) && !hashes.has(sha256)) continue;
    ids.add(id);
    names.add(originalName(file));
    hashes.add(sha256);
  }
}

/** Takes the rows of these deliveries out of a table of bronze or standard. Gives their number. */
export async function removeDeliveries(ids: readonly number[], { session, writer }: LayerContext): Promise<number> {
  if (ids.length === 0) return 0;
  const table = await session.stage(`select cast(unnest([${ids}]) as bigint) as _delivery_id`);
  return writer.deleteKeys({ table, columns: ['_delivery_id'], nullable: [] });
}

/** Stages the keys whose rows differ between standard as it stands and the `batches`. Ask before the commit. */
export async function stageRevisedKeys(
  node: StandardNode,
  ids: readonly number[],
  batches: readonly Batch[],
  context: LayerContext,
): Promise<string | undefined> {
  const { store, session } = context;
  const { mode, key } = node.feed.contract.cdc;
  if (mode !== 'latest' || ids.length === 0) return undefined;
  const stored: (string | undefined)[] = [];
  for (const [first, last] of stretchesOf(ids))
    stored.push(await store.tables.rowsOfDeliveries(session, node.name, first, last));
  const sides = [...stored, ...batches.map(({ sql }) => sql)].flatMap((sql) => (sql ? subquery(sql) : []));
  if (sides.length === 0) return undefined;
  const compared = node.columns.filter(({ name }) => !/^_(bronze_ingestion|standardization)_time$/.test(name));
  const values = { sides, ids, key: key.map(identifier), compared: compared.map(({ name }) => identifier(name)) };
  return session.stage(render(context, 'feed_standard_revised_keys', values));
}

const MOST_STRETCHES = 20;

/** The files of the deliveries in between would be read for nothing. */
function stretchesOf(sorted: readonly number[]): [first: number, last: number][] {
  return sorted.length > MOST_STRETCHES ? [[sorted[0] ?? 0, sorted.at(-1) ?? 0]] : sorted.map((id) => [id, id]);
}

/** Forgets what came of these deliveries, and what they did to others. */
export async function forgetLoads(
  stateDb: Session,
  { feed }: StandardNode,
  ids: readonly number[],
  context: LayerContext,
): Promise<void> {
  const values = { feed: feed.name, ids, is_set_aside: isSetAside('reason') };
  await stateDb.run(render(context, 'feed_standard_forget_loads', values));
}

/** Outside mode latest, silver keeps or drops a delivery as a whole. Call it before and after the loads are recorded. */
export async function reviseDeliveries(
  stateDb: Session,
  { feed }: StandardNode,
  ids: readonly number[],
  revision: number,
): Promise<void> {
  if (feed.contract.cdc.mode === 'latest') return;
  await stateDb.run(`
    insert into ledger.revised_keys
    select feed, ${revision}, [cast(delivery_id as varchar)] from ledger.loads
    where delivery_id in (${ids}) or superseded_by in (${ids})`);
}
