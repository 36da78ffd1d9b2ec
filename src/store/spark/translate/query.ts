import { coerced } from './casts.js';
import { aliased, asSource, translateFrom } from './from.js';
import { type Relation, type Scope, type Source, within } from './scope.js';
import { translateSelect } from './select.js';
import { type Expression, nodesOf, type Query } from './syntax.js';
import { bracketed, commonType, type Field, NULL, quoted, refuse, sameName } from './value.js';

export function translateQuery(query: Query, outer: Scope): Relation {
  const scope = withCtes(query, within(outer, { columns: [], alias: undefined, prefersAliases: false }));
  if (query.type === 'SELECT_NODE')
    return translateSelect(query, translateFrom(query.from_table, scope, isAlone(query, scope)), scope);
  if (query.type !== 'SET_OPERATION_NODE') refuse('a recursive query');
  const combined = setOperation(query, scope);
  if (query.modifiers.length === 0) return combined;
  const from = aliased(asSource(combined), '', scope);
  const select_list = from.columns.map(({ name, value }) => ({ alias: name, bound: value }) as Expression);
  return translateSelect({ ...query, select_list, group_sets: [], group_expressions: [] }, from, scope);
}

/** In a subquery, and in `having`, Spark looks a bare name up in other places first. */
function isAlone({ select_list, where_clause, qualify, modifiers, having }: Query, { outer }: Scope): boolean {
  const parts = nodesOf<Expression>([select_list, where_clause, qualify, modifiers]);
  return !outer && !having && parts.every((node) => node.class !== 'SUBQUERY');
}

/** A CTE is translated when it is first read, so one that nothing reads costs nothing. */
function withCtes({ cte_map }: Query, outer: Scope): Scope {
  return cte_map.map.reduce((scope, { key, value: { aliases, query } }) => {
    let source: Source | undefined;
    const read = (): Source => {
      source ??= scope.translation.define(
        key,
        within(scope, { outer: undefined }).query(query.node),
        scope.materialized.has(key.toLowerCase()),
      );
      const stored = source.stored ?? source.columns.map(({ name }) => name);
      return {
        ...source,
        stored,
        columns: source.columns.map((one, at) => ({ ...one, name: aliases[at] ?? one.name })),
      };
    };
    return within(scope, { ctes: new Map([...scope.ctes, [key.toLowerCase(), read]]) });
  }, outer);
}

/** A chain of one kind of union is one list, however it is nested. */
function branchesOf(query: Query): Query[] {
  return [query.left, query.right].flatMap((side) => {
    const isSame = side.setop_type === query.setop_type && side.setop_all === query.setop_all;
    const isBare = side.modifiers.length === 0 && side.cte_map.map.length === 0;
    return isSame && isBare && query.setop_type.startsWith('UNION') ? branchesOf(side) : side;
  });
}

function setOperation(query: Query, scope: Scope): Relation {
  const branches = branchesOf(query).map((branch) => scope.query(branch));
  const isByName = query.setop_type === 'UNION_BY_NAME';
  const names = (isByName ? branches : branches.slice(0, 1))
    .flatMap(({ columns }) => columns.map(({ name }) => name))
    .filter((name, at, all) => all.findIndex((other) => sameName(name, other)) === at);
  const fieldOf = ({ columns }: Relation, at: number): Field | undefined =>
    isByName ? columns.find(({ name }) => sameName(name, names[at] ?? '')) : columns[at];
  const columns = names.map((name, at) => ({
    name,
    type: commonType(branches.flatMap((branch) => fieldOf(branch, at) ?? [])),
  }));
  const aligned = branches.map((branch) => {
    const values = columns.map(({ type }, at) => {
      const field = fieldOf(branch, at);
      return field ? coerced({ sql: quoted(field.name), type: field.type }, type, scope).sql : NULL.sql;
    });
    if (values.join() === branch.columns.map(({ name }) => quoted(name)).join()) return bracketed(branch.sql);
    const list = values.map((sql, at) =>
      sql === quoted(names[at] ?? '') ? sql : `${sql} as ${quoted(names[at] ?? '')}`,
    );
    return `select ${list.join(', ')}\nfrom ${bracketed(branch.sql)}`;
  });
  const verb = `${query.setop_type.replace('_BY_NAME', '').toLowerCase()}${query.setop_all ? ' all' : ''}`;
  return {
    sql: aligned.join(`\n${verb}\n`),
    columns,
    isEmpty: branches.every(({ isEmpty }) => isEmpty),
    isCostly: branches.some(({ isCostly }) => isCostly),
  };
}
