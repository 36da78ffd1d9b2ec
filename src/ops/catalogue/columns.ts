import { ADDED, type ColumnLineage, type LineageContext, type NodeLineage } from '../../compile/lineage/column.js';
import { nodeLineage } from '../../compile/lineage/nodes.js';
import { columnOf, copyOf, NOTHING, type Relation, sameName, unresolved } from '../../compile/lineage/relation.js';
import { isTest, type Node, type NodeGraph } from '../../compile/nodes.js';
import type { Column } from '../../core/session.js';
import { bronzeColumns } from '../../feeds/compile/bronze.js';
import { materializationOf } from '../../models/materializations/registry.js';
import type { KnownColumns } from './known-columns.js';
import type { CatalogueColumn } from './schema.js';

/** The columns of every node and `ops` table, each with the columns that it is made from. */
export function catalogueColumns(
  graph: NodeGraph,
  known: KnownColumns,
  tree: LineageContext['tree'],
): Map<string, CatalogueColumn[]> {
  const columns = new Map<string, CatalogueColumn[]>();
  const relations = new Map<string, Relation>();
  const context: LineageContext = {
    tree,
    table: (name) => relations.get(name.toLowerCase()),
  };

  function add(table: string, lineage: NodeLineage, documented: Node['documentedColumns'] = []): void {
    const entry = (column: ColumnLineage): CatalogueColumn => {
      const { name, inputs, isCopy, rule, line, unresolved } = column;
      const described = documented.find((other) => sameName(other.name, name));
      const [input] = isCopy ? inputs : [];
      const copied = input && columns.get(input.node)?.find((other) => other.name === input.column);
      const published = known.get(table)?.find((other) => sameName(other.name, name));
      const type = published?.type ?? column.type ?? described?.data_type?.toUpperCase() ?? copied?.type;
      const description = described?.description ?? column.description ?? copied?.description;
      return { name, type, description, inputs: [...inputs], is_copy: isCopy, rule, line, unresolved };
    };
    const entries = lineage.columns.map(entry);
    columns.set(table, entries);
    const { others } = lineage;
    relations.set(table.toLowerCase(), {
      columns: entries.map(({ name }) => ({ ...copyOf(table, name), name })),
      // What a reader names must be there, so it joins the list.
      others:
        others &&
        ((name) => {
          const listed = entries.find((other) => sameName(other.name, name));
          if (!listed) entries.push(entry({ ...others(name), name }));
          return copyOf(table, listed?.name ?? name);
        }),
    });
  }

  for (const [table, own] of known) if (table.startsWith('ops.')) add(table, { columns: starting(own) });
  for (const node of graph.nodes.filter((other) => !isTest(other))) {
    const published = known.get(node.name);
    const lineage = nodeLineage(node, context);
    add(
      node.name,
      lineage ? completed(node, lineage, published) : ownColumns(node, published, context),
      node.documentedColumns,
    );
  }
  return columns;
}

function starting(columns: readonly Pick<ColumnLineage, 'name' | 'type' | 'rule'>[]): ColumnLineage[] {
  return columns.map((column) => ({ ...NOTHING, ...column }));
}

/** For a node that takes its columns from outside the project's SQL. */
function ownColumns(node: Node, published: readonly Column[] | undefined, context: LineageContext): NodeLineage {
  if (node.kind === 'bronze') {
    const ruleOf = (name: string): string => (name.startsWith('_') ? ADDED : 'as delivered');
    // Before a delivery, the contract's columns stand in, unless a transform may be what makes them.
    const expected = bronzeColumns(node, []).filter(({ name }) => !node.feed.transform || name.startsWith('_'));
    const columns = (published ?? expected).map(({ name, type }) => ({
      name,
      type: type.toUpperCase(),
      rule: ruleOf(name),
    }));
    const others = (name: string): ColumnLineage => ({ ...NOTHING, name, type: 'VARCHAR', rule: ruleOf(name) });
    return { columns: starting(columns), others: published ? undefined : others };
  }
  const [aliased] = node.kind === 'source' ? node.dependsOn : [];
  const documented = starting((node.documentedColumns ?? []).map(({ name }) => ({ name })));
  return (
    context.table(aliased ?? '') ??
    (published ? { columns: starting(published) } : { columns: documented, others: () => NOTHING })
  );
}

/** The SQL says which columns there are. Where it cannot, the published table does. */
function completed(node: Node, lineage: NodeLineage, published?: readonly Column[]): NodeLineage {
  const { others } = lineage;
  const extra = (node.kind === 'model' && materializationOf(node).addedColumns) || [];
  const added = (published ?? extra).filter(({ name }) => extra.some((column) => column.name === name));
  const own = published?.filter((column) => !added.includes(column));
  const namedAt = (index: number): string | undefined =>
    own?.length === lineage.columns.length ? own[index]?.name : undefined;
  const hasUnnamed = lineage.columns.some(({ name }) => !name);
  const unlisted = (name: string): ColumnLineage => ({
    ...(others && !hasUnnamed ? others(name) : unresolved('it may be an expression without an alias')),
    name,
  });
  const columns =
    others && own
      ? own.map(({ name }) => columnOf(lineage, name) ?? unlisted(name))
      : lineage.columns.map((column, index) => ({ ...column, name: column.name || namedAt(index) || `#${index + 1}` }));
  return {
    columns: [...columns, ...starting(added.map((column) => ({ ...column, rule: ADDED })))],
    others: own ? undefined : others,
  };
}
