import { randomUUID } from 'node:crypto';
import { isBuilt, type Node, type NodeGraph } from '../compile/nodes.js';
import { checksum } from '../core/checksum.js';
import { plural } from '../core/diagnostics.js';
import type { Session } from '../core/session.js';
import { type Decision, inForce } from '../store/decisions/decision.js';
import { erasedFiles, latestDeliveries } from '../store/state/deliveries.js';
import { loadNodeRecords, type NodeRecord } from '../store/state/nodes.js';
import type { ChangeLog } from '../store/table-writer.js';
import { changedParts, type Decided, DecidedParts } from './decided.js';

interface Need {
  readonly reason: string;
  /** Its rows must be replaced. Otherwise it need only take in new deliveries, or the changes that it follows. */
  readonly rebuild: boolean;
}

interface InputState {
  readonly state: string;
  readonly volatile: boolean;
}

/** Knows what each node was last built from, and so whether it must run. Ask only once a node's parents are done. */
export class Staleness {
  readonly #states = new Map<string, InputState>();

  constructor(
    private readonly graph: NodeGraph,
    readonly records: Map<string, NodeRecord> = new Map(),
    private readonly latest: ReadonlyMap<string, number> = new Map(),
    private readonly parts: DecidedParts = new DecidedParts(),
  ) {}

  static async load(graph: NodeGraph, stateDb: Session, decisions: readonly Decision[] = []): Promise<Staleness> {
    const erased = inForce(decisions, 'erase').length > 0 ? await erasedFiles(stateDb) : [];
    const parts = new DecidedParts(decisions, erased);
    return new Staleness(graph, await loadNodeRecords(stateDb), await latestDeliveries(stateDb), parts);
  }

  /** Undefined when the node is up to date. */
  need(node: Node, fullRefresh: boolean, { ignoresClock = false } = {}): Need | undefined {
    const record = this.records.get(node.name);
    const rebuild = (reason: string): Need => ({ reason, rebuild: true });
    if (!record) return rebuild('it was never built');
    if (fullRefresh) return rebuild('a full refresh was asked for');
    if (record.checksum !== node.checksum) return rebuild(`${node.file} changed`);
    const inputs = this.#inputs(node);
    const changed = Object.keys(inputs).find((name) => inputs[name] !== record.inputs[name]);
    if (changed) return rebuild(`${changed} changed`);
    if (!ignoresClock && (node.volatile || node.dependsOn.some((name) => this.#stateOf(name).volatile))) {
      return rebuild('it reads the clock, random numbers or something outside the project');
    }
    const moved = Object.entries(this.stepsFollowed(node)).find(([name, step]) => step !== record.followed?.[name]);
    if (moved) return { reason: `${moved[0]} has changes`, rebuild: false };
    if (this.lagsDecisions(node)) return { reason: 'there are new decisions', rebuild: false };
    const behind = Object.entries(this.available(node)).filter(([feed, id]) => id > (record.consumed?.[feed] ?? 0));
    return behind.length > 0
      ? { reason: `${plural(behind.length, 'feed has', 'feeds have')} new deliveries`, rebuild: false }
      : undefined;
  }

  /** Whether something that it stands on has changed since it was built. The clock does not count. */
  isBehind(node: Node): boolean {
    return this.need(node, false, { ignoresClock: true }) !== undefined;
  }

  /** For a generated layer: what has been decided about its parts, as far as the layer above has followed. */
  decided(node: Node): Decided {
    return this.parts.of(node, this.records);
  }

  /** Whether a generated table that was built has yet to follow a decision. */
  lagsDecisions(node: Node): boolean {
    const record = this.records.get(node.name);
    return record !== undefined && changedParts(record.decided, this.decided(node)).length > 0;
  }

  /** For silver: whether a feed's standard table has rows that it has not taken in. */
  lagsStandard(node: Node): boolean {
    const record = this.records.get(node.name);
    const inputs = this.#inputs(node);
    return Object.entries(this.available(node)).some(
      ([feed, id]) =>
        id > (record?.consumed?.[feed] ?? 0) ||
        (id > 0 && inputs[`standard.${feed}`] !== record?.inputs[`standard.${feed}`]),
    );
  }

  /** For a generated layer: the last delivery of each feed that the layer above has. */
  available(node: Node): Record<string, number> {
    const upTo = (layer: string, feed: string): [string, number] => [
      feed,
      this.records.get(`${layer}.${feed}`)?.consumed?.[feed] ?? 0,
    ];
    if (node.kind === 'bronze') return { [node.feed.name]: this.latest.get(node.feed.name) ?? 0 };
    if (node.kind === 'standard') return Object.fromEntries([upTo('bronze', node.feed.name)]);
    return node.kind === 'silver' ? Object.fromEntries(node.feeds.map(({ name }) => upTo('standard', name))) : {};
  }

  /** For a model: the present step of each table whose changes it follows, if that table keeps them. */
  stepsFollowed(node: Node): Record<string, number> {
    const tables = node.kind === 'model' ? node.follows.flatMap((name) => this.records.get(name) ?? []) : [];
    return Object.fromEntries(tables.flatMap(({ name, step }) => (step === undefined ? [] : [[name, step]])));
  }

  /** What a table's next change must keep for its followers. One that was never built starts from the whole table. */
  changeLog(table: string): ChangeLog | undefined {
    const reached = [...this.records.values()].flatMap(({ followed }) => followed?.[table] ?? []);
    const step = (this.records.get(table)?.step ?? 0) + 1;
    return reached.length > 0 ? { step, readByAll: Math.min(...reached) } : undefined;
  }

  /** The record to save with the rows that a node has just built. */
  newRecord(node: Node, details: Omit<NodeRecord, 'name' | 'checksum' | 'inputs' | 'version'>): NodeRecord {
    return { name: node.name, checksum: node.checksum, inputs: this.#inputs(node), version: randomUUID(), ...details };
  }

  #inputs(node: Node): Record<string, string> {
    // One generated layer follows another by deliveries, so only a rebuild above makes it start over.
    // What it looks things up in, such as the reference of a matching, bears on every row.
    const follows = (name: string): boolean =>
      node.kind === 'silver'
        ? name === node.document || node.feeds.some((feed) => name === `standard.${feed.name}`)
        : (node.kind === 'standard' && name === node.bronze) || name in this.stepsFollowed(node);
    return Object.fromEntries(
      node.dependsOn.map((name) => [
        name,
        follows(name) ? (this.records.get(name)?.generation ?? '') : this.#stateOf(name).state,
      ]),
    );
  }

  /** Views, ephemeral models and sources hold no rows, so their state is that of what they read. */
  #stateOf(name: string): InputState {
    if (!this.graph.has(name)) return { state: String(Math.max(0, ...this.latest.values())), volatile: false };
    const node = this.graph.get(name);
    const record = this.records.get(name);
    if (isBuilt(node) && record?.storage !== 'view') return { state: record?.version ?? '', volatile: false };
    let known = this.#states.get(name);
    if (!known) {
      const inputs = node.dependsOn.map((input) => this.#stateOf(input));
      known = {
        state: checksum(
          record?.checksum ?? node.checksum,
          inputs.map(({ state }) => state),
        ),
        volatile: (node.volatile ?? false) || inputs.some(({ volatile }) => volatile),
      };
      this.#states.set(name, known);
    }
    return known;
  }
}
