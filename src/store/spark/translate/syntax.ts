import type { Session } from '../../../core/session.js';
import { literal } from '../../../core/sql.js';
import type { TypeNode, Value } from './value.js';

// DuckDB's syntax tree, as json_serialize_sql gives it.

export interface Ordering {
  readonly type: string;
  readonly null_order: string;
  readonly expression: Expression;
}

/** Which members it has depends on its class. */
export interface Expression {
  readonly class: string;
  readonly type: string;
  readonly alias: string;
  readonly children: readonly Expression[];
  readonly child: Expression;
  readonly left: Expression;
  readonly right: Expression;
  readonly column_names: readonly string[];
  readonly value: { readonly type: TypeNode; readonly is_null: boolean; readonly value: unknown };
  readonly cast_type: TypeNode;
  readonly try_cast: boolean;
  readonly case_checks: readonly { when_expr: Expression; then_expr: Expression }[];
  readonly else_expr: Expression;
  readonly input: Expression;
  readonly lower: Expression;
  readonly upper: Expression;
  readonly subquery: { readonly node: Query };
  readonly subquery_type: string;
  readonly comparison_type: string;
  readonly lhs: Expression;
  readonly expr: Expression;
  readonly function_name: string;
  readonly schema: string;
  readonly catalog: string;
  readonly distinct: boolean;
  readonly filter?: Expression | null;
  readonly order_bys?: { readonly orders: readonly Ordering[] };
  readonly partitions: readonly Expression[];
  readonly orders: readonly Ordering[];
  readonly arg_orders?: readonly Ordering[];
  readonly start: string;
  readonly end: string;
  readonly start_expr: Expression | null;
  readonly end_expr: Expression | null;
  readonly filter_expr?: Expression | null;
  readonly ignore_nulls: boolean;
  readonly exclude_clause: string;
  readonly relation_name: string;
  readonly columns: boolean;
  readonly exclude_list: readonly string[];
  readonly qualified_exclude_list?: readonly { table: string; column: string }[];
  readonly replace_list: readonly { key: string; value: Expression }[];
  readonly rename_list?: readonly { key: { column: string }; value: string }[];
  /** Ours: what stands in the place of a star. */
  readonly bound?: Value;
}

export interface Table {
  readonly type: string;
  readonly alias: string;
  readonly sample?: object | null;
  readonly column_name_alias?: readonly string[];
  readonly schema_name: string;
  readonly table_name: string;
  readonly subquery: { readonly node: Query };
  readonly function: Expression;
  readonly values: readonly (readonly Expression[])[];
  readonly left: Table;
  readonly right: Table;
  readonly join_type: string;
  readonly ref_type: string;
  readonly condition: Expression | null;
  readonly using_columns: readonly string[];
}

export interface Modifier {
  readonly type: string;
  readonly distinct_on_targets?: readonly Expression[];
  readonly orders?: readonly Ordering[];
  readonly limit?: Expression | null;
  readonly offset?: Expression | null;
}

export interface Query {
  readonly type: string;
  readonly modifiers: readonly Modifier[];
  readonly cte_map: { readonly map: readonly { key: string; value: { aliases: string[]; query: { node: Query } } }[] };
  readonly select_list: readonly Expression[];
  readonly from_table: Table;
  readonly where_clause: Expression | null;
  readonly group_expressions: readonly Expression[];
  readonly group_sets: readonly (readonly number[])[];
  readonly aggregate_handling: string;
  readonly having: Expression | null;
  readonly qualify: Expression | null;
  readonly sample: object | null;
  readonly setop_type: string;
  readonly setop_all: boolean;
  readonly left: Query;
  readonly right: Query;
}

export interface Statement {
  readonly query: Query;
  /** The CTEs that are written `as materialized`, which the tree does not tell. */
  readonly materialized: ReadonlySet<string>;
}

/** Gives no queries for text that is not made of queries alone. */
export async function parseQueries(session: Session, sql: string): Promise<Query[]> {
  const [{ tree } = { tree: '{}' }] = await session.rows<{ tree: string }>(
    `select json_serialize_sql(${literal(sql)}) as tree`,
  );
  // An integer that is too long for a double stays text.
  const exact = tree.replace(/("(?:value|upper|lower)":)(-?\d{16,})(?=[,}])/g, '$1"$2"');
  const { statements = [] } = JSON.parse(exact) as { statements?: { node: Query }[] };
  return statements.map(({ node }) => node);
}

export async function parseStatement(session: Session, sql: string): Promise<Statement | undefined> {
  const [query, other] = await parseQueries(session, sql);
  const names = Array.from(sql.matchAll(/(\w+)"?\s+as\s+materialized\s*\(/gi), ([, name = '']) => name.toLowerCase());
  return query && !other ? { query, materialized: new Set(names) } : undefined;
}

/** Every object in a tree, parents first. */
export function nodesOf<Node>(tree: unknown, found: Partial<Node>[] = []): Partial<Node>[] {
  if (tree === null || typeof tree !== 'object') return found;
  if (!Array.isArray(tree)) found.push(tree);
  for (const child of Object.values(tree)) nodesOf(child, found);
  return found;
}
