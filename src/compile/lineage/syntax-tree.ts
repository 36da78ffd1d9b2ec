// The parts of DuckDB's syntax tree that lineage reads, as json_serialize_sql gives them.

export interface Statement {
  readonly node: Query;
}

export interface Query {
  readonly type: string;
  readonly cte_map?: { readonly map: readonly { key: string; value: { aliases: string[]; query: Statement } }[] };
  readonly select_list?: readonly Expression[];
  readonly from_table?: Table;
  readonly where_clause?: Expression | null;
  readonly setop_type?: string;
  readonly left?: Query;
  readonly right?: Query;
  readonly children?: readonly Query[];
  readonly cte_name?: string;
  readonly aliases?: readonly string[];
}

export interface Table {
  readonly type: string;
  readonly alias: string;
  readonly column_name_alias?: readonly string[];
  readonly schema_name?: string;
  readonly table_name?: string;
  readonly subquery?: Statement;
  readonly function?: Expression;
  readonly values?: readonly (readonly Expression[])[];
  readonly left?: Table;
  readonly right?: Table;
  readonly condition?: Expression | null;
  readonly join_type?: string;
  readonly ref_type?: string;
  readonly using_columns?: readonly string[];
}

export interface QualifiedName {
  readonly table: string;
  readonly column: string;
}

export interface Expression {
  readonly class: string;
  readonly type: string;
  readonly alias: string;
  /** In bytes. Far past the end for what the parser made up. */
  readonly query_location?: number;
  readonly column_names?: readonly string[];
  readonly function_name?: string;
  readonly schema?: string;
  readonly catalog?: string;
  readonly children?: readonly Expression[];
  readonly child?: Expression | null;
  readonly value?: { readonly value?: unknown };
  readonly index?: number;
  readonly subquery?: Statement;
  readonly subquery_type?: string;
  readonly lhs?: Expression;
  readonly expr?: Expression | null;
  readonly syntax_type?: string;
  readonly relation_name?: string;
  readonly columns?: boolean;
  readonly exclude_list?: readonly string[];
  readonly qualified_exclude_list?: readonly QualifiedName[];
  readonly replace_list?: readonly { key: string; value: Expression }[];
  readonly rename_list?: readonly { key: QualifiedName; value: string }[];
}

/** A query's tree, or why it has none. */
export type Parsed = Query | { readonly error: string };

/** The expressions directly inside one, whatever its class. */
export function childrenOf(holder: object): Expression[] {
  return Object.entries(holder).flatMap(([key, value]) => {
    if (key === 'subquery' || value === null || typeof value !== 'object') return [];
    return 'class' in value ? [value as Expression] : childrenOf(value);
  });
}

/** An expression and all that is inside it, but for subqueries. */
export function flatten(expression: Expression): Expression[] {
  return [expression, ...childrenOf(expression).flatMap(flatten)];
}
