import type { CompiledProject } from '../../compile/compiled.js';
import { isBuilt, type Node } from '../../compile/nodes.js';
import { wordsIn } from '../../compile/sql-text.js';
import { ConfigError } from '../../core/diagnostics.js';
import type { Session } from '../../core/session.js';
import { splitName } from '../../core/sql.js';
import { keepsHistory, materializationOf } from '../../models/materializations/registry.js';
import { isFailure } from '../../nodes/results.js';
import { takeInDecisions } from '../../runner/decisions.js';
import { runProject } from '../../runner/run.js';
import { queryWarehouse } from '../../store/open.js';
import { forgetNode, loadNodeRecords } from '../../store/state/nodes.js';
import { OPS_TABLES } from '../../store/state/ops-tables.js';
import type { Store } from '../../store/store.js';
import { withCloneStore } from './fill.js';
import { withThrowawayClone } from './throwaway.js';

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** A day means its end, and a time without an offset is UTC, as every time in `ops` is. */
export function parseAsOf(text: string): Date {
  const [, day = '', time = '23:59:59.999', zone = 'Z'] = TIME.exec(text.trim()) ?? [];
  const offset = zone
    .toUpperCase()
    .replace(/^([+-]\d\d):?(\d\d)?$/, (_, hours, minutes = '00') => `${hours}:${minutes}`);
  const moment = new Date(`${day}T${time}${offset}`);
  // JavaScript takes February 30 for a day in March.
  if (!Number.isNaN(moment.getTime()) && new Date(day).toISOString().startsWith(day)) return moment;
  throw new ConfigError(
    `--as-of takes a day such as 2026-11-03, or a time such as 2026-11-03T17:00+01:00, and "${text}" is neither`,
  );
}

interface AsOf {
  readonly asOf: Date;
  readonly signal?: AbortSignal;
  readonly warn: (message: string) => void;
}

/** Runs a query on today's models, built from what had been delivered and decided by some time. */
export function queryAsOf<T>(
  compiled: CompiledProject,
  sql: string,
  options: AsOf,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  return withThrowawayClone(compiled, options, async ({ compiled: clone }) => {
    await buildAsOf(clone, options, tablesFor(sql, clone));
    return queryWarehouse(
      { target: clone.project.target, projectDir: clone.project.dir, signal: options.signal },
      work,
    );
  });
}

/** The tables that a query may name, and what they read. One that is not built is absent, so no guess gives old rows. */
function tablesFor(sql: string, { graph }: CompiledProject): Node[] {
  const words = new Set(wordsIn(sql).map((word) => word.toLowerCase()));
  const isNamed = (name: string): boolean => splitName(name.toLowerCase()).every((part) => words.has(part));
  const readsLoads = OPS_TABLES.some(isNamed);
  const tables = graph.nodes.filter(isBuilt);
  const named = tables.filter(({ name, kind }) => isNamed(name) || (readsLoads && kind === 'standard'));
  const upstream = graph.ancestors(named.map(({ name }) => name));
  const needed = tables.filter((node) => named.includes(node) || upstream.has(node.name));
  // What a hook makes is no node, so the graph does not say who makes it.
  const mayNeedHook = needed.some(({ volatile }) => volatile) && tables.some(hasHooks);
  return named.length === 0 || mayNeedHook ? tables : needed;
}

function hasHooks(node: Node): boolean {
  return node.kind === 'model' && node.preHooks.length + node.postHooks.length > 0;
}

/** Builds the tables of a clone that was made as of some time, from nothing. Throws if one fails. */
export async function buildAsOf(
  compiled: CompiledProject,
  { asOf, signal, warn }: AsOf,
  tables: readonly Node[] = compiled.graph.nodes.filter(isBuilt),
): Promise<void> {
  const { project } = compiled;
  await withCloneStore(compiled, signal, async (store) => {
    // The later decisions leave gaps before a later erasure.
    await takeInDecisions(store, project, true);
    const restarted = await dropTables(store, compiled, asOf);
    if (project.feeds.length > 0 && (await store.stateDb.count('select count(*) from ledger.deliveries')) === 0)
      warn(`nothing had been delivered by ${asOf.toISOString()}`);
    for (const { name } of tables.filter((node) => restarted.includes(node.name)))
      warn(`${name} gathers rows from run to run, which raw cannot give back; here it has only those of a first run`);
  });
  const unsteady = tables.filter((node) => node.kind === 'model' && node.volatile).map(({ name }) => name);
  if (unsteady.length > 0) warn(`these read the clock or something outside raw, as it is now: ${unsteady.join(', ')}`);

  const only = tables.map(({ name }) => name);
  const report = await runProject(compiled, {
    command: 'models',
    only,
    fullRefresh: true,
    publishUntested: true,
    signal,
  });
  signal?.throwIfAborted();
  const failed = report.results.find(isFailure);
  if (failed) throw new Error(`${failed.name} cannot be built as of ${asOf.toISOString()}: ${failed.message}`);
}

/** Leaves only what raw cannot give back. Gives the models that lose such rows all the same. */
async function dropTables(store: Store, { graph }: CompiledProject, asOf: Date): Promise<string[]> {
  const { stateDb, publisher, tables } = store;
  const restarted: string[] = [];
  const published = [...(await publisher.published()).keys()];
  await stateDb.transaction(async () => {
    await publisher.withdraw(stateDb, published);
    for (const { name, storage, accumulates } of (await loadNodeRecords(stateDb)).values()) {
      // Bronze may have the only copy of a file's records.
      if (accumulates && name.startsWith('bronze.')) continue;
      const node = graph.has(name) ? graph.get(name) : undefined;
      if (node?.kind === 'model' && keepsHistory(node)) {
        if (await materializationOf(node).rewind?.(node, stateDb, asOf)) continue;
        restarted.push(name);
      }
      if (storage !== 'none') await tables.drop(stateDb, name);
      await forgetNode(stateDb, name);
    }
  });
  return restarted;
}
