import { relation } from '../../core/sql.js';
import type { FeedColumn } from '../../project/feed-columns.js';
import type { Node, StandardNode } from '../nodes.js';
import { changedTable, DELIVERED, fillSlots, SELF } from '../slots.js';
import { ADDED, type ColumnLineage, described, type LineageContext, type NodeLineage } from './column.js';
import { queryLineage } from './query.js';
import { columnOf, copyOf, derived, NOTHING, type Origin, type Relation, unresolved } from './relation.js';
import { silverLineage } from './silver.js';

function plainSql(text: string, self: string, input = ''): string {
  return fillSlots(text, (name) => {
    const changed = changedTable(name);
    if (changed !== undefined) return `(select *, 1 as _sign from ${relation(changed)})`;
    return relation(name === SELF ? self : name === DELIVERED ? input : name);
  });
}

function expressionSql(expression: string): string {
  return `select (${expression}\n) as value from typed`;
}

/** The SQL that a node's lineage needs parsed. Generated columns are followed through their contract. */
export function queriesOf(node: Node): string[] {
  if (node.kind === 'model' || node.kind === 'silver') return [plainSql(node.sql.text, node.name)];
  if (node.kind !== 'standard') return [];
  const { mappings, cdc } = node.feed.contract;
  return [
    ...(node.transform ? [plainSql(node.transform.sql.text, node.name, node.bronze)] : []),
    ...[...mappings.map(({ expression }) => expression), cdc.deleted_when].flatMap((sql) =>
      sql ? expressionSql(sql) : [],
    ),
  ];
}

/** Undefined for a node whose columns start with itself, such as a seed or bronze. */
export function nodeLineage(node: Node, context: LineageContext): NodeLineage | undefined {
  if (node.kind === 'standard') return standardLineage(node, context);
  if (node.kind === 'silver') {
    const names = resolve(plainSql(node.sql.text, node.name), context).columns.map(({ name }) => name);
    return silverLineage(node, names, context);
  }
  if (node.kind !== 'model') return undefined;
  const sql = plainSql(node.sql.text, node.name);
  const { columns, others } = resolve(sql, context);
  const bytes = Buffer.from(sql);
  const lineAt = (offset = Infinity): number | undefined =>
    offset < bytes.length
      ? node.sql.sourceLines?.[bytes.toString('latin1', 0, offset).split('\n').length - 1]
      : undefined;
  return { columns: columns.map((column) => ({ ...column, line: lineAt(column.offset) })), others };
}

function resolve(sql: string, { tree, table, tracker }: LineageContext): Relation {
  return queryLineage(tree(sql), (schema, name) => table(`${schema}.${name}`), tracker);
}

function standardLineage(node: StandardNode, context: LineageContext): NodeLineage {
  const { feed, transform, bronze } = node;
  const input = transform ? resolve(plainSql(transform.sql.text, node.name, bronze), context) : context.table(bronze);
  const delivered = (name: string): Origin =>
    (input && (columnOf(input, name) ?? input.others?.(name))) ??
    (transform ? unresolved(`transform.sql gives no column "${name}"`) : copyOf(bronze, name));
  const columns: ColumnLineage[] = [];
  const computed = (expression: string): Origin => {
    const typed = { columns, others: () => NOTHING };
    const {
      columns: [value],
      others,
    } = queryLineage(context.tree(expressionSql(expression)), (_schema, name) =>
      name === 'typed' ? typed : undefined,
    );
    return derived([value ?? others?.('value') ?? NOTHING]);
  };
  const made = ({ mapping: { source_column, expression, value } }: FeedColumn): Origin & { rule: string } => {
    if (expression !== undefined) return { ...computed(expression), rule: expression };
    if (source_column === undefined) return { ...NOTHING, rule: `the constant "${value}"` };
    const origin = delivered(source_column.trim());
    const rule = `read from "${source_column.trim()}"${origin.isCopy ? '' : ', which transform.sql makes'}`;
    return { ...derived([origin]), rule };
  };
  // An expression may read any delivered column, and the expressions above it.
  const isComputed = ({ mapping }: FeedColumn): number => Number(mapping.expression !== undefined);
  for (const column of feed.columns.toSorted((a, b) => isComputed(a) - isComputed(b)))
    columns.push({ ...made(column), ...described(column), name: column.standardName });

  const { deleted_when } = feed.contract.cdc;
  if (deleted_when)
    columns.push({ ...computed(deleted_when), rule: deleted_when, name: '_is_deleted', type: 'BOOLEAN' });
  return {
    columns: node.columns.map(
      ({ name, type }) => columnOf({ columns }, name) ?? { ...NOTHING, name, type: type.toUpperCase(), rule: ADDED },
    ),
  };
}
