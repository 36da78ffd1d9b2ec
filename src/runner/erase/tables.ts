import { randomUUID } from 'node:crypto';
import { isBuilt, type Node } from '../../compile/nodes.js';
import { resolveSql } from '../../compile/resolve.js';
import { messageOf } from '../../core/diagnostics.js';
import { type Session, SqlError, unlessWrong } from '../../core/session.js';
import { identifier, identifiers, relation, subquery } from '../../core/sql.js';
import { holdsSnapshot } from '../../models/model.js';
import { type NodeResult, rebuildCommand } from '../../nodes/results.js';
import { Staleness } from '../../nodes/staleness.js';
import { addErasedValues, erasedValues } from '../../store/state/erasures.js';
import { type NodeRecord, outdateNodes, saveNodeRecord } from '../../store/state/nodes.js';
import { type Blanking, blanking, hasSureKeySql, type Present } from './blanking.js';
import { readsLogs } from './carriers.js';
import { personalColumnsOf } from './columns.js';
import type { EraseJob } from './job.js';
import { ERASED } from './mentions.js';

// A table that its query alone gives follows an erasure as it follows any change. These are the others.

/** Blanking would give two rows of an incremental model the same key, and its next merge would double an amount. */
class KeyClash extends Error {}

export class TableEraser {
  constructor(private readonly job: EraseJob) {}

  /** Notes the values that stored rows have under an erased key. Raw may have lost them, or state/ the note of them. */
  async noteStoredValues(): Promise<void> {
    const { job } = this;
    const { store, staleness } = job.context;
    if (job.isDone('values')) return;
    const keys = await job.keys(store.stateDb);
    const found = new Set<string>();
    for (const name of job.carriers.roles.keys()) {
      const record = staleness.records.get(name);
      if (record && !record.accumulates) continue;
      const rows = record ? relation(name) : await this.#publishedRows(store.stateDb, name);
      const columns = (rows && (await unlessWrong(store.stateDb.describe(`from ${rows}`)))) || [];
      for (const { kind, name: column, owners } of personalColumnsOf(name, columns, job.carriers)) {
        for (const owner of kind === 'copy' ? owners : []) {
          const sql = `select distinct cast(${identifier(column)} as varchar) from ${rows} as stored where ${hasSureKeySql(owner, keys)}`;
          for (const [value] of (await store.stateDb.text(sql)).rows) if (value) found.add(value);
        }
      }
    }
    const defaults = job.carriers.feeds.flatMap(({ columns }) => columns.map(({ mapping }) => String(mapping.default)));
    for (const value of [...(await erasedValues(store.stateDb)), ...defaults, ERASED]) found.delete(value);
    await job.markDone(store.stateDb, 'values', () => addErasedValues(store.stateDb, [...found]));
  }

  /** Call it once the node's parents are built. */
  async beforeBuild(node: Node): Promise<void> {
    const { job } = this;
    const { store, staleness } = job.context;
    if (!this.#awaitsStep(node.name)) return;
    const record = staleness.records.get(node.name);
    const isFinal = await this.areErased(job.context.compiled.graph.ancestors([node.name]));
    if (record?.accumulates) await this.#blank(record, node);
    if (!isFinal || job.obstacles.has(node.name)) return;
    // A model that follows changes may keep a value from its own rows, and one that reads a log does not see it change.
    const isRebuilt = record && !record.accumulates;
    await store.sql.use((session) =>
      job.markDone(session, node.name, () => outdateNodes(session, isRebuilt ? [node.name] : [])),
    );
    if (isRebuilt) staleness.records.set(node.name, { ...record, checksum: '' });
  }

  /** Blanks the models that the run skipped or built from rows that are not erased yet, and those that were removed. */
  async afterBuild(results: readonly NodeResult[]): Promise<void> {
    const { job } = this;
    const { compiled, store, staleness } = job.context;
    const { graph } = compiled;
    const tried = new Set(results.map(({ name }) => name));
    for (const name of [...graph.nodes.map((node) => node.name).filter((one) => tried.has(one)), ...this.removed()]) {
      const record = staleness.records.get(name);
      if (!record?.accumulates || !this.#awaitsStep(name)) continue;
      const node = graph.has(name) ? graph.get(name) : undefined;
      const isFinal = await this.areErased(node ? graph.ancestors([name]) : []);
      await this.#blank(record, isFinal ? node : undefined).catch((error) => {
        if (!(error instanceof SqlError)) throw error;
        job.obstacles.set(name, `could not be blanked: ${messageOf(error).split('\n')[0]}`);
      });
      if (isFinal && !job.obstacles.has(name)) await job.markDone(store.stateDb, name);
    }
  }

  /** Blanks what readers see of the tables that were held back. Gives whether there is more to publish. */
  async blankHeldBack(results: readonly NodeResult[]): Promise<boolean> {
    const { job } = this;
    const { store, staleness } = job.context;
    const stopped = new Set(
      results.filter(({ status }) => ['error', 'skipped'].includes(status)).map(({ name }) => name),
    );
    let hasChanged = false;
    for (const [name, { version, isView }] of await store.publisher.published()) {
      const isHeld = stopped.has(name) || version !== staleness.records.get(name)?.version;
      if (isView || !isHeld || !job.carriers.roles.has(name)) continue;
      await store.sql.use(async (session) => {
        const rows = await this.#publishedRows(session, name);
        const own = rows && (await this.#blanking(session, name, rows));
        if (!own || (await session.count(`select count(*) from ${subquery(own.changedSql)}`)) === 0) return;
        await store.publisher.revise(session, name, `select ${own.list} from ${subquery(own.allSql)}`);
        hasChanged = true;
      });
    }
    return hasChanged;
  }

  /** The snapshots and incremental models that have left the project, and may have read an erased record. */
  removed(): string[] {
    const { compiled, staleness } = this.job.context;
    const mayCarry = (name: string): boolean => !compiled.graph.has(name) || this.job.carriers.below.has(name);
    return [...staleness.records.values()]
      .filter(({ name, accumulates }) => accumulates && !compiled.graph.has(name))
      .filter(({ inputs, checksum }) => checksum === '' || Object.keys(inputs).some(mayCarry))
      .map(({ name }) => name);
  }

  async areErased(names: Iterable<string>): Promise<boolean> {
    return this.job.unsearched.length === 0 && (await this.unerased(names)).length === 0;
  }

  /** Those of these nodes whose working table may still have a value. */
  async unerased(names: Iterable<string>): Promise<string[]> {
    const { compiled, store, decisions } = this.job.context;
    // The run's own remembers what each view stood on when it was first asked.
    const staleness = await store.sql.use((session) => Staleness.load(compiled.graph, session, decisions));
    return [...names].filter((name) => {
      const [node, record] = [compiled.graph.get(name), staleness.records.get(name)];
      if (!this.job.carriers.below.has(name) || !isBuilt(node) || !record) return false;
      // A view that is built holds no rows, whatever has changed above it.
      if (record.storage === 'view' && record.viewSql !== undefined) return false;
      return staleness.isBehind(node) || this.#awaitsStep(name);
    });
  }

  #awaitsStep(name: string): boolean {
    const { job } = this;
    const { compiled, staleness } = job.context;
    if (job.isDone(name)) return false;
    if (!compiled.graph.has(name)) return true;
    if (!job.carriers.roles.has(name)) return false;
    const node = compiled.graph.get(name);
    const hasLogs = (): boolean =>
      [name, ...compiled.graph.ancestors([name])].some((other) => readsLogs(compiled.graph.get(other)));
    return (
      node.kind === 'model' &&
      (Boolean(staleness.records.get(name)?.accumulates) || node.follows.length > 0 || hasLogs())
    );
  }

  /** With a node, rows that its query still gives take the query's values. */
  async #blank(record: NodeRecord, node?: Node): Promise<void> {
    const { job } = this;
    const { store, staleness } = job.context;
    const { name, columns = [] } = record;
    job.obstacles.delete(name);
    await store.sql.compute(async (session) => {
      const stage = async (present?: Present): Promise<(Blanking & { rows: string }) | false> => {
        const own = await this.#blanking(session, name, relation(name), present);
        if (!own) return false;
        const changed = await store.raw.handOver(session, own.changedSql);
        return { ...own, rows: await session.stage(changed) };
      };
      const own = (await unlessWrong(this.#present(session, record, node).then(stage))) ?? (await stage());
      const count = own ? await session.count(`select count(*) from ${own.rows}`) : 0;
      if (!own || count === 0) return;
      const table = store.tables.modelTable(session, name);
      const next = { ...record, version: randomUUID() };
      try {
        await session.transaction(async () => {
          const before = await this.#tally(session, record);
          // Rows that are equal in every column are blanked alike. Spark cannot compare maps.
          const compared = columns.filter(({ type }) => !type.includes('MAP(')).map((column) => column.name);
          await table.deleteMatching(own.rows, compared);
          await table.insert(`select ${own.list} from ${own.rows}`);
          const after = await this.#tally(session, record);
          if (after.rows !== before.rows || after.keys < before.keys) throw new KeyClash();
          await saveNodeRecord(session, next);
        });
        staleness.records.set(name, next);
      } catch (error) {
        if (!(error instanceof KeyClash)) throw error;
        job.obstacles.set(
          name,
          `tells its rows apart by a personal value, so only this erases it: ${rebuildCommand(name)}`,
        );
      }
    });
  }

  /** Keys count only in a model that merges by them, and that a full refresh can mend. */
  async #tally(session: Session, record: NodeRecord): Promise<{ rows: number; keys: number }> {
    const { graph } = this.job.context.compiled;
    const node = graph.has(record.name) ? graph.get(record.name) : undefined;
    const isMerged = node?.kind === 'model' && !holdsSnapshot(record) && node.config.full_refresh !== false;
    const key = (isMerged ? node.config.unique_key : []).filter((name) =>
      record.columns?.some((column) => column.name.toLowerCase() === name.toLowerCase()),
    );
    const table = relation(record.name);
    return {
      rows: await session.count(`select count(*) from ${table}`),
      keys:
        key.length > 0
          ? await session.count(`select count(*) from (select distinct ${identifiers(key)} from ${table})`)
          : 0,
    };
  }

  async #present(session: Session, record: NodeRecord, node?: Node): Promise<Present | undefined> {
    if (node?.kind !== 'model' || node.config.unique_key.length === 0) return undefined;
    const sql = resolveSql(node.sql, node, this.job.context.compiled.graph).text;
    return {
      sql,
      columns: await session.describe(sql),
      key: node.config.unique_key,
      isSnapshot: holdsSnapshot(record),
    };
  }

  async #blanking(session: Session, name: string, rows: string, present?: Present): Promise<Blanking | undefined> {
    const columns = await session.describe(`from ${rows}`);
    const personal = personalColumnsOf(name, columns, this.job.carriers);
    return blanking({ rows, columns }, personal, await this.job.erased(), present);
  }

  /** A from-item. Undefined for a view, and for a table without published rows. */
  async #publishedRows(session: Session, name: string): Promise<string | undefined> {
    const { publisher } = this.job.context.store;
    if ((await publisher.published()).get(name)?.isView !== false) return undefined;
    const parts = await publisher.publishedParts(session, name);
    return parts.length > 0 ? subquery(parts.map(({ sql }) => subquery(sql)).join(' union all by name ')) : undefined;
  }
}
