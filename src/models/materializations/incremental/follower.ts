import { randomUUID } from 'node:crypto';
import { resolveSql } from '../../../compile/resolve.js';
import { changesOf, slot } from '../../../compile/slots.js';
import { plural } from '../../../core/diagnostics.js';
import { type Column, type Session, TO_STORE } from '../../../core/session.js';
import { identifier, subquery } from '../../../core/sql.js';
import { diffColumns, differInSizeOnly, formatDiff, widens } from '../../../nodes/column-diff.js';
import type { NodeContext } from '../../../nodes/context.js';
import { NodeFailure, type Outcome } from '../../../nodes/results.js';
import { locatingErrors } from '../../../nodes/sql-errors.js';
import { lakeFolder } from '../../../store/layout.js';
import { type NodeRecord, saveNodeRecord } from '../../../store/state/nodes.js';
import type { Placement, TableWriter } from '../../../store/table-writer.js';
import { enforceConstraints, underContract } from '../../contract.js';
import { expectColumns, expectUniqueKeys } from '../../keys.js';
import { renderMacro } from '../../macros.js';
import { rowsToStore } from './increment.js';
import { type IncrementalModel, replacedBy } from './settings.js';

// A follower is an incremental model that reads `{{changes}}`. Its rows commit together with the step that it has
// reached in each table, so it sees every change once. It is kept as files, as silver is, so publishing copies nothing.

interface Build extends NodeContext {
  readonly node: IncrementalModel;
  readonly writer: TableWriter;
}

export async function buildFollower(node: IncrementalModel, context: NodeContext, rebuild: boolean): Promise<Outcome> {
  const { store, session, staleness } = context;
  const before = staleness.records.get(node.name);
  const build = { ...context, node, writer: store.tables.writer(session, node.name, staleness.changeLog(node.name)) };
  try {
    return await (rebuild || !before ? startOver(build, before) : follow(build, before));
  } finally {
    build.writer.abandon();
  }
}

async function startOver(build: Build, before?: NodeRecord): Promise<Outcome> {
  const { node, session, store, writer, compiled } = build;
  if (before?.accumulates && !build.fullRefresh) {
    throw new NodeFailure(
      `${node.name} holds rows that its inputs may no longer give, and {{changes}} starts from nothing; give the new model another name, and those rows stay. Only a --full-refresh of this model discards them`,
    );
  }
  const resolved = resolveSql(node.sql, node, compiled.graph);
  const sql = await locatingErrors(node, resolved, () => underContract(node, resolved.text, build));
  const columns = await locatingErrors(node, resolved, () => session.describe(sql));
  writer.startOver();
  const batch = await writer.append(rowsToStore(node, build, subquery(sql)), placement(node, columns));
  if (batch.sql) await expectKeys(session, subquery(batch.sql), node);
  const isOtherKind = before && before.storage !== 'files';
  await commit(build, { generation: randomUUID(), step: 0, columns, rows: batch.rows }, async (stateDb) => {
    if (isOtherKind) await store.tables.drop(stateDb, node.name);
  });
  return { status: 'success', rows: batch.rows, message: plural(batch.rows, 'row') };
}

async function follow(build: Build, before: NodeRecord): Promise<Outcome> {
  const { node, session, writer, staleness } = build;
  const { columns = [], generation, step = 0, rows = 0 } = before;
  const incoming = await stageIncrement(build, before);
  const key = replacedBy(node.config);
  const counts = await session.text(
    `select count(*), ${key.map((name) => `count(${identifier(name)})`).join(', ')} from ${incoming}`,
  );
  const [count = 0, ...filled] = counts.rows[0]?.map(Number) ?? [];
  if (count === 0) {
    // Its version stays, so nothing below it runs.
    const record = { ...before, followed: staleness.stepsFollowed(node) };
    await session.transaction(() => saveNodeRecord(session, record));
    staleness.records.set(node.name, record);
    return { status: 'success', rows: 0, message: 'no row changed' };
  }
  await expectKeys(session, incoming, node);
  const typed = await inStoredTypes(build, incoming, columns);
  const nullable = key.filter((_, index) => filled[index] !== count);
  const deleted = await writer.deleteKeys({ table: incoming, columns: key, nullable });
  const added = (await writer.append(rowsToStore(node, build, subquery(typed)), placement(node, columns))).rows;
  const total = rows + added - deleted;
  await commit(build, { generation, step: step + 1, columns, rows: total });
  return {
    status: 'success',
    rows: added,
    message: `${plural(count, 'row')} merged, now ${total.toLocaleString('en-US')}`,
  };
}

async function stageIncrement(
  { node, session, store, staleness, compiled }: Build,
  before: NodeRecord,
): Promise<string> {
  const substitutes: Record<string, string> = {};
  for (const name of node.follows) {
    const [table, step] = [staleness.records.get(name), before.followed?.[name]];
    // A table without a change log is unchanged here, since any change to it makes the model start over.
    const unchanged = resolveSql({ text: `from ${slot(changesOf(name))} where false` }, node, compiled.graph).text;
    const changes = table && step !== undefined ? await store.tables.changesAfter(session, table, step) : unchanged;
    substitutes[changesOf(name)] = subquery(changes);
  }
  const sql = resolveSql(node.incrementalSql ?? node.sql, node, compiled.graph, substitutes);
  return locatingErrors(node, sql, () => session.stage(sql.text, TO_STORE));
}

async function expectKeys(session: Session, rows: string, { config }: IncrementalModel): Promise<void> {
  await expectUniqueKeys(session, rows, config.unique_key);
  if (config.partition_by.length > 0) await expectColumns(session, rows, 'partition_by', config.partition_by);
}

/** A sum over stored sums may have a wider type, so it is cast back. A cast that could round is refused. */
async function inStoredTypes(
  { session, compiled }: Build,
  incoming: string,
  stored: readonly Column[],
): Promise<string> {
  const diff = diffColumns(stored, await session.describe(`from ${incoming}`));
  const retyped = diff.retyped.filter(
    ({ from, to }) => !widens(to, from) && !differInSizeOnly(from, to) && !from.startsWith('ENUM('),
  );
  const differences = formatDiff({ ...diff, retyped });
  if (differences) throw new NodeFailure(`under is_incremental the model gives other columns:${differences}`);
  return renderMacro(compiled.renderer, 'bluebill_cast_columns', { rows: incoming }, { columns: stored });
}

function placement({ name }: IncrementalModel, columns: readonly Column[]): Placement {
  return { folder: () => lakeFolder(name), bounded: true, columns };
}

async function commit(
  { node, writer, staleness, compiled }: Build,
  details: Pick<NodeRecord, 'generation' | 'step' | 'rows'> & { columns: readonly Column[] },
  prepare?: (stateDb: Session) => Promise<void>,
): Promise<void> {
  const record = staleness.newRecord(node, { ...details, storage: 'files', followed: staleness.stepsFollowed(node) });
  await writer.commit({ columns: details.columns, prepare }, async (stateDb) => {
    await enforceConstraints(stateDb, node, compiled.renderer);
    await saveNodeRecord(stateDb, record);
  });
  staleness.records.set(node.name, record);
}
