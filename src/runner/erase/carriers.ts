import type { LineageContext, NodeLineage } from '../../compile/lineage/column.js';
import { nodeLineage, queriesOf } from '../../compile/lineage/nodes.js';
import { parseQueries } from '../../compile/lineage/parse.js';
import { type ColumnRef, copyOf, NOTHING, type Origin, type Relation } from '../../compile/lineage/relation.js';
import type { RowTracker } from '../../compile/lineage/scope.js';
import { isTest, type Node, type NodeGraph } from '../../compile/nodes.js';
import type { Column, Session } from '../../core/session.js';
import { erasedColumns, personalSources } from '../../feeds/compile/personal.js';
import { materializationOf } from '../../models/materializations/registry.js';
import type { Feed } from '../../project/feeds.js';
import { QUOTING_COLUMNS } from '../../store/state/ops-tables.js';

// Follows a document's personal columns through the graph, and with them the columns that say whose values they are.

/** What a column has of a document. */
export interface Role {
  readonly document: string;
  /** Equal for columns that come from the same row of the document. A model that joins it twice has two. */
  readonly row: string;
  /** A number is a part of the key. `stamp` is a time of loading, and `unknown` may hold anything. */
  readonly part: 'value' | 'entity' | 'stamp' | 'unknown' | number;
  readonly isCopy: boolean;
  /** In some rows the column holds something else, as after a union with another table. */
  readonly isMixed?: boolean;
}

/** By column, in lower case. Every column that the table's SQL gives is there. */
export type Roles = ReadonlyMap<string, readonly Role[]>;

export interface Carriers {
  /** The feeds of the documents. */
  readonly feeds: readonly Feed[];
  /** By node, for those that may hold a personal value. */
  readonly roles: ReadonlyMap<string, Roles>;
  /** Those, and every other node below the feeds: it may have held one under SQL that it had before. */
  readonly below: ReadonlySet<string>;
}

const UNKNOWN: Role = { document: '', row: '', part: 'unknown', isCopy: false };
const STAMP = /^_(\w+_time|processing_date)$/;
/** Follows a table's name in an input, once for each from-item that the column has passed through. */
const MARK = '\0';

export async function findCarriers(
  graph: NodeGraph,
  feeds: readonly Feed[],
  known: ReadonlyMap<string, readonly Column[]>,
  session: Session,
): Promise<Carriers> {
  const bronze = feeds.map(({ name }) => `bronze.${name}`);
  const logReaders = graph.nodes.filter(readsLogs).map(({ name }) => name);
  const reached = new Set([...bronze, ...logReaders, ...graph.descendants([...bronze, ...logReaders])]);
  const needed = new Set([...reached, ...graph.ancestors(reached)]);
  const nodes = graph.nodes.filter((node) => needed.has(node.name) && !isTest(node));
  const tree = await parseQueries(session, nodes.flatMap(queriesOf));
  const [roles, relations] = [new Map<string, Roles>(), new Map<string, Relation>()];

  function add(table: string, names: readonly string[], hasOthers: boolean): void {
    const all = [...names, ...(known.get(table) ?? []).map(({ name }) => name)];
    const columns = [...new Set(all.map((name) => name.toLowerCase()))].map((name) => ({
      ...copyOf(table, name),
      name,
    }));
    const others = (name: string): Origin => copyOf(table, name.toLowerCase());
    relations.set(table.toLowerCase(), { columns, others: hasOthers && !known.has(table) ? others : undefined });
  }
  const rolesOf = (table: string, column: string): readonly Role[] => {
    if (table.startsWith('ops.')) return QUOTING_COLUMNS.includes(column) ? [UNKNOWN] : [];
    // A column that its table's SQL does not list may be any.
    return roles.has(table) ? (roles.get(table)?.get(column.toLowerCase()) ?? [UNKNOWN]) : [];
  };

  for (const table of new Set(nodes.flatMap(({ dependsOn }) => dependsOn)))
    if (table.startsWith('ops.')) add(table, [], true);
  for (const node of nodes) {
    const { tracker, equals } = rowTracker();
    const context: LineageContext = {
      tree,
      table: (name) => relations.get(name.toLowerCase()),
      tracker,
    };
    const aliased = node.kind === 'source' ? context.table(node.dependsOn[0] ?? '') : undefined;
    const lineage = nodeLineage(node, context) ?? aliased;
    const listed = lineage?.columns.flatMap(({ name }) => name || []) ?? [];
    add(node.name, listed, !lineage || lineage.others !== undefined || listed.length < lineage.columns.length);
    if (!reached.has(node.name)) continue;
    const names = relations.get(node.name.toLowerCase())?.columns.map(({ name }) => name) ?? [];
    const own =
      'feed' in node && feeds.includes(node.feed)
        ? ownRoles(node.feed, node.kind === 'bronze', names, feeds)
        : followed(node, lineage, { names, equals, rolesOf, mayRead: readsLogs(node) || readsAny(node, roles) });
    if (own) roles.set(node.name, own);
  }
  const below = [...bronze, ...graph.descendants(bronze), ...roles.keys()];
  return { feeds, roles, below: new Set(below) };
}

export function readsLogs(node: Node): boolean {
  return !isTest(node) && node.dependsOn.some((name) => name.startsWith('ops.'));
}

function readsAny({ dependsOn }: Node, tables: ReadonlyMap<string, unknown>): boolean {
  return dependsOn.some((name) => tables.has(name));
}

/** In a feed's bronze or standard. */
function ownRoles(feed: Feed, isBronze: boolean, names: readonly string[], all: readonly Feed[]): Roles {
  const { document, columns, contract } = feed;
  const role = (part: Role['part'], isCopy = true): Role[] => [{ document, row: '', part, isCopy }];
  const roles = new Map(names.map((name) => [name, STAMP.test(name) ? role('stamp') : []]));
  // In silver, a column is personal if it is in any feed.
  const personal = all.filter((other) => other.document === document).flatMap(erasedColumns);
  for (const { standardName, mapping } of columns) {
    const name = (isBronze ? mapping.source_column?.trim() : standardName)?.toLowerCase() ?? '';
    const part = contract.cdc.key.indexOf(standardName);
    if (part >= 0) roles.set(name, role(part, !isBronze));
    else if (!isBronze && personal.some((one) => one.standardName === standardName)) roles.set(name, role('value'));
  }
  for (const name of isBronze ? personalSources(feed) : []) roles.set(name, role('value'));
  if (isBronze) roles.set('_raw_text', [UNKNOWN]);
  return roles.set('_entity_code', role('entity')).set('_raw_record_hash', role('value', false));
}

type Equality = readonly [ColumnRef, ColumnRef, isCopy: boolean];

function rowTracker(): { tracker: RowTracker; equals: Equality[] } {
  const equals: Equality[] = [];
  let items = 0;
  const tracker: RowTracker = {
    read({ columns, others }) {
      const mark = `${MARK}${++items}`;
      const marked = <Own extends Origin>(origin: Own): Own => ({
        ...origin,
        inputs: origin.inputs.map((input) => ({ ...input, node: input.node + mark })),
      });
      return { columns: columns.map(marked), others: others && ((name) => marked(others(name))) };
    },
    equate(left, right) {
      const isCopy = left.isCopy && right.isCopy && left.inputs.length === 1 && right.inputs.length === 1;
      for (const one of left.inputs)
        for (const other of right.inputs) equals.push([one, other, isCopy], [other, one, isCopy]);
    },
  };
  return { tracker, equals };
}

interface Following {
  /** Of the columns that the table has, or will have. */
  readonly names: readonly string[];
  readonly equals: readonly Equality[];
  /** Whether any table that it reads may hold a personal value. */
  readonly mayRead: boolean;
  rolesOf(table: string, column: string): readonly Role[];
}

/** Undefined when none of its columns can hold a personal value. */
function followed(node: Node, lineage: NodeLineage | undefined, following: Following): Roles | undefined {
  const { names, mayRead } = following;
  const origins = new Map(lineage?.columns.map((column): [string, Origin] => [column.name.toLowerCase(), column]));
  const hasUnnamed = origins.delete('');
  for (const { name } of (node.kind === 'model' && materializationOf(node).addedColumns) || [])
    origins.set(name, NOTHING);
  for (const name of names) if (lineage?.others && !origins.has(name)) origins.set(name, lineage.others(name));
  const roles = new Map<string, Role[]>();
  for (const [name, origin] of origins) {
    const own = rolesOfOrigin(origin, following);
    if (origin.unresolved !== undefined && mayRead) own.push(UNKNOWN);
    if (node.kind === 'silver' && STAMP.test(name))
      own.push({ document: node.feeds[0]?.document ?? '', row: '', part: 'stamp', isCopy: true });
    roles.set(name, own);
  }
  const isCarrier = [...roles.values()].flat().some(({ part }) => part === 'value' || part === 'unknown');
  // A snapshot or an incremental model keeps the columns that its SQL once gave.
  const hasFormer = names.some((name) => !roles.has(name));
  return isCarrier || hasFormer || (mayRead && (hasUnnamed || lineage?.others)) ? roles : undefined;
}

function rolesOfOrigin({ inputs, isCopy }: Origin, following: Following): Role[] {
  const byInput = inputs.map((input) => rolesOfInput(input, following));
  const roles = byInput.flat().map((role) => {
    const isInAll = byInput.every((own) =>
      own.some(({ part, document }) => part === role.part && document === role.document),
    );
    return { ...role, isCopy: role.isCopy && isCopy, isMixed: role.isMixed || (isCopy && !isInAll) };
  });
  return [...new Map(roles.map((role) => [JSON.stringify(role), role])).values()];
}

/** An input's own roles, and the key that a join makes it equal to. */
function rolesOfInput(input: ColumnRef, { equals, rolesOf }: Following): Role[] {
  const reached = new Map([[`${input.node} ${input.column}`, { ...input, isCopy: true }]]);
  for (const { node, column, isCopy } of reached.values()) {
    for (const [one, other, isExact] of equals) {
      if (one.column !== column || !(node + MARK).startsWith(one.node + MARK)) continue;
      const equal = { node: other.node + node.slice(one.node.length), column: other.column, isCopy: isCopy && isExact };
      // A recursive query could lead on for ever.
      if (reached.size < 100 && !reached.has(`${equal.node} ${equal.column}`))
        reached.set(`${equal.node} ${equal.column}`, equal);
    }
  }
  return [...reached.values()].flatMap(({ node, column, isCopy }, index) => {
    const [table = '', ...marks] = node.split(MARK);
    return rolesOf(table, column)
      .filter(({ part }) => index === 0 || part === 'entity' || typeof part === 'number')
      .map((role) => ({ ...role, row: [role.row, ...marks].join('/'), isCopy: role.isCopy && isCopy }));
  });
}
