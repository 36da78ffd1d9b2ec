import { type Context, originOf, selected } from './expressions.js';
import {
  columnOf,
  derived,
  either,
  type NamedOrigin,
  NOTHING,
  opaque,
  othersOf,
  type Relation,
  renamed,
  sameName,
  unionByName,
  unionByPosition,
} from './relation.js';
import { type From, joined, NO_TABLES, type RowTracker, type Scope } from './scope.js';
import { childrenOf, type Expression, type Parsed, type Query, type Table } from './syntax-tree.js';

const GENERATORS = ['unnest', 'range', 'generate_series'];

/** Follows each column of a query back to the columns of the tables that it reads. */
export function queryLineage(parsed: Parsed, table: Scope['table'], tracker?: RowTracker): Relation {
  if ('error' in parsed) return opaque(parsed.error);
  return resolveQuery(parsed, { from: NO_TABLES, aliases: [], parameters: [], table, tracker, query: resolveQuery });
}

function withCte(context: Context, name: string, relation: Relation): Context {
  return {
    ...context,
    table: (schema, table) => (!schema && sameName(table, name) ? relation : context.table(schema, table)),
  };
}

function resolveQuery(query: Query, outside: Context): Relation {
  const context = (query.cte_map?.map ?? []).reduce(
    (known, { key, value }) => withCte(known, key, renamed(resolveQuery(value.query.node, known), value.aliases)),
    { ...outside, expanding: undefined } as Context,
  );
  if (query.type === 'SELECT_NODE') return resolveSelect(query, context);
  const [first, ...rest] = query.children?.length
    ? query.children
    : [query.left, query.right].flatMap((side) => side ?? []);
  if (!first) return opaque('this form of query is not followed');
  const start = resolveQuery(first, context);
  // What is subtracted gives no values.
  if (query.setop_type === 'EXCEPT') return start;
  const union = query.setop_type === 'UNION_BY_NAME' ? unionByName : unionByPosition;
  const extend = (relation: Relation, inner: Context): Relation =>
    rest.reduce((sofar, branch) => union(sofar, resolveQuery(branch, inner)), relation);
  if (query.cte_name === undefined) return extend(start, context);

  // Each round of a recursion can hand a value on by one column.
  let relation = renamed(start, query.aliases);
  for (const _column of start.columns) relation = extend(relation, withCte(context, query.cte_name, relation));
  return relation;
}

function resolveSelect({ from_table, where_clause, select_list = [] }: Query, context: Context): Relation {
  const from = from_table ? resolveFrom(from_table, context) : NO_TABLES;
  trackEqualities(where_clause, { ...context, from, aliases: [] });
  const aliases: NamedOrigin[] = [];
  const items = select_list.map((item) => {
    const relation = selected(item, { ...context, from, aliases });
    if (item.alias) aliases.push(...relation.columns);
    return relation;
  });
  return { columns: withDistinctNames(items.flatMap(({ columns }) => columns)), others: othersOf(items) };
}

/** Only what holds for every row counts, so nothing under an `or`. */
function trackEqualities(condition: Expression | null | undefined, context: Context): void {
  if (!condition || !context.tracker) return;
  const parts = childrenOf(condition);
  const [left, right] = parts;
  if (condition.type === 'CONJUNCTION_AND') for (const part of parts) trackEqualities(part, context);
  else if (left && right && ['COMPARE_EQUAL', 'COMPARE_NOT_DISTINCT_FROM'].includes(condition.type))
    context.tracker.equate(originOf(left, context), originOf(right, context));
}

/** As DuckDB does, a repeated name gains a number. */
function withDistinctNames(columns: readonly NamedOrigin[]): NamedOrigin[] {
  const taken = new Set<string>();
  return columns.map((column) => {
    let { name } = column;
    for (let repeat = 1; name && taken.has(name.toLowerCase()); repeat++) name = `${column.name}_${repeat}`;
    taken.add(name.toLowerCase());
    return { ...column, name };
  });
}

function resolveFrom(table: Table, context: Context): From {
  if (table.type === 'EMPTY') return NO_TABLES;
  if (table.left && table.right) {
    const left = resolveFrom(table.left, context);
    // The right side may read the left, with or without the word lateral.
    const right = resolveFrom(table.right, { ...context, outer: { ...context, from: left, aliases: [] } });
    const isNatural = table.ref_type === 'NATURAL';
    const using = isNatural
      ? left.columns.flatMap(({ name }) => (columnOf(right, name) ? name : []))
      : table.using_columns;
    for (const name of using ?? [])
      context.tracker?.equate(columnOf(left, name) ?? NOTHING, columnOf(right, name) ?? NOTHING);
    if (context.tracker) trackEqualities(table.condition, { ...context, from: joined(left, right, 'INNER', []) });
    return joined(left, right, table.join_type ?? '', using ?? []);
  }
  const resolved = resolveTable(table, { ...context, from: NO_TABLES, aliases: [] });
  const relation = context.tracker?.read(resolved) ?? resolved;
  const alias = table.alias || table.table_name || table.function?.function_name || '';
  return { ...relation, tables: [{ alias, relation }] };
}

function resolveTable(table: Table, context: Context): Relation {
  const { schema_name: schema = '', table_name: name, column_name_alias: names = [], values } = table;
  if (table.subquery) return renamed(resolveQuery(table.subquery.node, context), names);
  if (name !== undefined) {
    const missing = `${[schema, name].filter(Boolean).join('.')} is no table of this project`;
    return renamed(context.table(schema, name) ?? opaque(missing), names);
  }
  if (values) {
    const rows = values.map((row) => row.map((value) => originOf(value, context)));
    const columns = (rows[0] ?? []).map((_value, index) => ({
      ...either(rows.flatMap((row) => row[index] ?? [])),
      name: `col${index}`,
    }));
    return renamed({ columns }, names);
  }
  const called = table.function?.function_name;
  if (table.function && called && GENERATORS.includes(called)) {
    const origin = derived([originOf(table.function, context)]);
    return { columns: (names.length > 0 ? names : [called]).map((column) => ({ ...origin, name: column })) };
  }
  return renamed(opaque(called ? `it comes from ${called}()` : `a ${table.type.toLowerCase()} is not followed`), names);
}
