import {
  columnOf,
  derived,
  either,
  type NamedOrigin,
  NOTHING,
  type Origin,
  othersOf,
  type Relation,
  sameName,
  unresolved,
} from './relation.js';

/** What a from clause offers: each table by its alias, and all that `*` gives. */
export interface From extends Relation {
  readonly tables: readonly { readonly alias: string; readonly relation: Relation }[];
}

/** For a caller that must know which columns of a result stand for the same row of an input. */
export interface RowTracker {
  /** Is given each item of a from clause, and may mark its columns. A table that is joined twice comes twice. */
  read(relation: Relation): Relation;
  /** Is told of two values that a join or a where clause makes equal. */
  equate(left: Origin, right: Origin): void;
}

/** What the names in an expression can mean. */
export interface Scope {
  readonly from: From;
  /** The select list so far, which later items may read. */
  readonly aliases: readonly NamedOrigin[];
  /** A lambda's parameters. */
  readonly parameters: readonly string[];
  readonly outer?: Scope;
  readonly tracker?: RowTracker;
  /** Finds a CTE, or a table of the project. */
  table(schema: string, name: string): Relation | undefined;
}

export const NO_TABLES: From = { tables: [], columns: [] };

// The parser takes these for columns.
const KEYWORDS = /^(current_(date|time|timestamp|user|role|schema|catalog)|localtime(stamp)?|(session_)?user)$/i;

export function tableOf({ tables }: From, alias: string): Relation | undefined {
  return tables.find((table) => sameName(table.alias, alias))?.relation;
}

/** `a.b.c` may be a schema, table and column, a table, column and field, or a column and its fields. */
export function findColumn(parts: readonly string[], scope: Scope): Origin | undefined {
  const [first = ''] = parts;
  if (scope.parameters.some((name) => sameName(name, first))) return NOTHING;
  const withFields = (origin: Origin, used: number): Origin => (parts.length > used ? derived([origin]) : origin);

  for (let at = Math.min(parts.length - 2, 2); at >= 0; at--) {
    const table = tableOf(scope.from, parts[at] ?? '');
    const name = parts[at + 1] ?? '';
    const found = table && (columnOf(table, name) ?? table.others?.(name));
    if (found) return withFields(found, at + 2);
  }
  const own = columnOf(scope.from, first);
  if (own) return withFields(own, 1);
  const row = parts.length === 1 ? tableOf(scope.from, first) : undefined;
  if (row)
    return derived([...row.columns, ...(row.others ? [unresolved('it reads whole rows of unknown columns')] : [])]);

  const alias = scope.aliases.findLast(({ name }) => sameName(name, first));
  const elsewhere = alias ? withFields(alias, 1) : scope.outer && findColumn(parts, scope.outer);
  if (!elsewhere && parts.length === 1 && KEYWORDS.test(first)) return NOTHING;
  const { others } = scope.from;
  if (!elsewhere) return others && withFields(others(first), 1);
  // A table's column of that name would win.
  const isSure = !others || (!alias && parts.length > 1);
  return isSure
    ? elsewhere
    : either([elsewhere, unresolved(`"${first}" may also be in a table whose columns are not known`)]);
}

/** A `using` column appears once, and takes its value from the side that the join keeps. */
export function joined(left: From, right: From, type: string, using: readonly string[]): From {
  if (type === 'SEMI' || type === 'ANTI') return left;
  const isShared = (name: string): boolean => using.some((other) => sameName(other, name));
  const from = (side: From, name: string): Origin =>
    columnOf(side, name) ?? side.others?.(name) ?? unresolved(`no table has a column "${name}"`);
  const shared = (name: string): NamedOrigin => {
    const sides = type === 'FULL' || type === 'OUTER' ? [left, right] : [type === 'RIGHT' ? right : left];
    return { ...either(sides.map((side) => from(side, name))), name };
  };
  return {
    tables: [...left.tables, ...right.tables],
    columns: [
      ...left.columns.map((column) => (isShared(column.name) ? shared(column.name) : column)),
      ...using.filter((name) => !columnOf(left, name)).map(shared),
      ...right.columns.filter(({ name }) => !isShared(name)),
    ],
    others: othersOf([left, right]),
  };
}
