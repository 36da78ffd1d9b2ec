import { alike } from './casts.js';
import { condition } from './expression.js';
import { type Relation, type Scope, type ScopeColumn, type Source, within } from './scope.js';
import type { Table } from './syntax.js';
import {
  BIGINT,
  bare,
  bracketed,
  NULL,
  quoted,
  refuse,
  sameName,
  UNKNOWN,
  Untranslatable,
  VARIABLE,
  type Value,
} from './value.js';

export interface FromClause extends Omit<Relation, 'columns'> {
  readonly columns: readonly ScopeColumn[];
  /** A star gives just `columns`. */
  readonly isExact?: boolean;
}

/** With `isAlone`, no name in the select can mean anything but a column of this table, so none needs its alias. */
export function translateFrom(table: Table, scope: Scope, isAlone = false): FromClause {
  if (table.sample) refuse('a sample');
  if (table.type === 'EMPTY') return { sql: '', columns: [] };
  if (table.type === 'JOIN') return join(table, scope);
  return aliased(
    sourceOf(table, scope),
    table.alias || table.table_name || '',
    scope,
    table.column_name_alias,
    isAlone,
  );
}

export function aliased(
  source: Source,
  table: string,
  scope: Scope,
  names: readonly string[] = [],
  isAlone = false,
): FromClause {
  const stored = source.columns.map(({ name }, index) => source.stored?.[index] ?? name);
  const alias = isAlone && !stored.some((name) => VARIABLE.test(name)) ? '' : scope.translation.unique(table || 'rows');
  const columns = source.columns.map(({ name, type }, index) => ({
    name: names[index] ?? name,
    table,
    value: { sql: (alias && `${alias}.`) + quoted(stored[index] ?? name), type },
  }));
  return {
    ...source,
    sql: alias && alias !== source.sql ? `${source.sql} as ${alias}` : source.sql,
    columns,
    isExact: source.isExact && !alias,
  };
}

export function asSource(relation: Relation): Source {
  return { ...relation, sql: bracketed(relation.sql), isExact: true };
}

function sourceOf(table: Table, scope: Scope): Source {
  if (table.type === 'SUBQUERY') return asSource(scope.query(table.subquery.node));
  if (table.type === 'EXPRESSION_LIST') return values(table, scope);
  const cte = table.type === 'BASE_TABLE' && !table.schema_name && scope.ctes.get(table.table_name.toLowerCase());
  if (cte) return cte();
  const input = scope.translation.inputs.get(table);
  if (input && 'query' in input) {
    const view = within(scope, { materialized: input.materialized, ctes: new Map(), outer: undefined });
    return scope.translation.define(table.table_name, view.query(input.query), false);
  }
  if (input) return input;
  if (table.type === 'BASE_TABLE') refuse(`reading ${table.table_name}, which is no table of the project,`);
  if (table.type !== 'TABLE_FUNCTION') refuse(table.type.toLowerCase());
  const name = table.function.function_name;
  if (name.startsWith('read_')) throw new Untranslatable(`${name} cannot run on Spark; bring those files in as a feed`);
  if (name !== 'range' && name !== 'unnest') refuse(`the table function ${name}`);
  const args = table.function.children.map((child) => scope.value(child));
  const [first = NULL] = args;
  if (name === 'unnest')
    return { sql: `(select explode(${first.sql}) as unnest)`, columns: [{ name, type: first.type.of ?? UNKNOWN }] };
  if (first.type.kind !== 'integer') refuse('a range of anything but integers');
  return { sql: `range(${args.map(({ sql }) => sql).join(', ')})`, columns: [{ name, type: BIGINT }], stored: ['id'] };
}

function values({ values: rows }: Table, scope: Scope): Source {
  const written = rows.map((row) => row.map((cell) => scope.value(cell)));
  const columns = (written[0] ?? []).map((_, at) =>
    alike(
      written.map((row) => row[at] ?? NULL),
      scope,
    ),
  );
  const tuples = written.map((_, row) => `(${columns.map((column) => column.values[row]?.sql).join(', ')})`);
  const names = columns.map((_, at) => `col${at}`);
  return {
    sql: bracketed(`select * from values ${tuples.join(', ')} as tuples (${names.join(', ')})`),
    columns: columns.map(({ type }, at) => ({ name: `col${at}`, type })),
  };
}

const JOINS: Readonly<Record<string, string>> = {
  ...{ INNER: 'join', LEFT: 'left join', RIGHT: 'right join', FULL: 'full join', OUTER: 'full join' },
  ...{ SEMI: 'left semi join', ANTI: 'left anti join' },
};

function join(table: Table, scope: Scope): FromClause {
  if (!['REGULAR', 'CROSS'].includes(table.ref_type)) refuse(`${table.ref_type.toLowerCase()} join`);
  const verb = JOINS[table.join_type] ?? refuse(`${table.join_type.toLowerCase()} join`);
  const [left, right] = [translateFrom(table.left, scope), translateFrom(table.right, scope)];
  const named = ({ columns }: FromClause, wanted: string): ScopeColumn =>
    columns.find(({ name, isHidden }) => !isHidden && sameName(name, wanted)) ?? refuse(`using (${wanted})`);
  const pairs = table.using_columns.map((name) => [named(left, name), named(right, name)] as const);
  const both = within(scope, { columns: [...left.columns, ...right.columns], alias: undefined });
  const equalities = pairs.map((pair) =>
    alike(
      pair.map(({ value }) => value),
      scope,
    )
      .values.map(({ sql }) => sql)
      .join(' = '),
  );
  const on = table.condition ? bare(condition(table.condition, both)) : equalities.join(' and ');

  const merged = (one: Value, other: Value): Value =>
    verb === 'right join' ? other : scope.call('coalesce', [one, other]);
  const ours = left.columns.flatMap((column) => {
    const [, other] = pairs.find(([own]) => own === column) ?? [];
    if (!other || !/^(right|full)/.test(verb)) return [column];
    return [
      { ...column, table: '', value: merged(column.value, other.value) },
      { ...column, isHidden: true },
    ];
  });
  const theirs = right.columns.map((column) =>
    pairs.some(([, own]) => own === column) ? { ...column, isHidden: true } : column,
  );
  const needsBoth = verb === 'join' || verb === 'left semi join';
  return {
    sql: `${left.sql}\n${on ? verb : 'cross join'} ${table.right.type === 'JOIN' ? `(${right.sql})` : right.sql}${on && ` on ${on}`}`,
    columns: /semi|anti/.test(verb) ? ours : [...ours, ...theirs],
    isEmpty: (verb.startsWith('left') && left.isEmpty) || (needsBoth && (left.isEmpty || right.isEmpty)),
    isCostly: left.isCostly || right.isCostly,
  };
}
