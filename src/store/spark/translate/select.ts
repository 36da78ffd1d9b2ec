import { orderSql, type SortKey, sortKey } from './aggregates.js';
import { condition } from './expression.js';
import type { FromClause } from './from.js';
import { noFindings, type Relation, type Scope, within } from './scope.js';
import { expanded } from './stars.js';
import type { Expression, Modifier, Query } from './syntax.js';
import { bare, bracketed, hasSubquery, indented, NULL, quoted, refuse, sameName, type Value } from './value.js';

interface Translated {
  readonly value: Value;
  readonly found: Pick<Scope['findings'], 'aggregates' | 'windows' | 'columns'>;
}

const COUNTS = ['aggregates', 'windows', 'columns'] as const;

/** The select list. DuckDB lets other expressions read it by name, so each of those gets the expression itself. */
class SelectList {
  readonly nodes: readonly Expression[];
  readonly scope: Scope;
  readonly #done = new Map<number, Translated | 'begun'>();

  constructor(written: readonly Expression[], base: Scope) {
    this.nodes = written.flatMap((node) => expanded(node, base));
    this.scope = within(base, {
      alias: (name) => {
        const at = this.nodes.findIndex(
          ({ alias }, index) => sameName(alias, name) && this.#done.get(index) !== 'begun',
        );
        return at < 0 ? undefined : this.item(at).value;
      },
    });
  }

  item(at: number): Translated {
    const { findings } = this.scope;
    const known = this.#done.get(at);
    if (typeof known === 'object') {
      for (const count of COUNTS) findings[count] += known.found[count];
      return known;
    }
    this.#done.set(at, 'begun');
    const found = { ...findings };
    const value = this.scope.value(this.nodes[at] ?? refuse(`column ${at + 1}`));
    for (const count of COUNTS) found[count] = findings[count] - found[count];
    this.#done.set(at, { value, found });
    return { value, found };
  }

  /** As in DuckDB, the second of two equal names gets a number. */
  names(): string[] {
    const names: string[] = [];
    for (const [index, node] of this.nodes.entries()) {
      const written = node.alias || node.column_names?.at(-1) || `_column_${index + 1}`;
      let name = written;
      for (let count = 1; names.some((other) => sameName(other, name)); count++) name = `${written}_${count}`;
      names.push(name);
    }
    return names;
  }

  /** A key of `group by` or `order by`, which may be a position. */
  key(node: Expression, prefersAliases: boolean): Value {
    const position = node.class === 'CONSTANT' && node.value.value;
    if (typeof position === 'number') return this.item(position - 1).value;
    const [name = '', qualified] = node.column_names ?? [];
    const at = prefersAliases && !qualified ? this.names().findIndex((other) => sameName(other, name)) : -1;
    return at < 0 ? this.scope.value(node) : this.item(at).value;
  }
}

export function translateSelect(query: Query, from: FromClause, outer: Scope): Relation {
  if (query.sample) refuse('a sample');
  const list = new SelectList(query.select_list, within(outer, { columns: from.columns, findings: noFindings() }));
  const { scope } = list;
  const items = list.nodes.map((_, at) => list.item(at));
  const names = list.names();
  const where = query.where_clause && condition(query.where_clause, scope);
  const keys =
    query.aggregate_handling === 'FORCE_AGGREGATES'
      ? items
          .filter(({ found }) => found.columns > 0 && found.aggregates + found.windows === 0)
          .map(({ value }) => value)
      : query.group_expressions.map((node) => list.key(node, false));
  const having = query.having && condition(query.having, within(scope, { prefersAliases: true }));
  const qualify = query.qualify && condition(query.qualify, scope);

  const modifier = (type: string): Modifier | undefined =>
    query.modifiers.find((one) => one.type === `${type}_MODIFIER`);
  if (modifier('LIMIT_PERCENT')) refuse('a limit in percent');
  const order = (modifier('ORDER')?.orders ?? []).flatMap((one) =>
    (one.expression.class === 'STAR' ? items.map(({ value }) => value) : [list.key(one.expression, true)]).map(
      (value) => sortKey(one, value),
    ),
  );
  const distinctOn = modifier('DISTINCT')?.distinct_on_targets?.map((node) => list.key(node, true)) ?? [];
  const isDistinct = modifier('DISTINCT') !== undefined && distinctOn.length === 0;

  const selected = items.map(({ value }, at) => ({ value, name: quoted(names[at] ?? '') }));
  const shown = selected.map(({ name }) => name);
  // What is only filtered or sorted by is selected too, and left out by a query around this one.
  const nameOf = (value: Value): Value => {
    const known = selected.find((one) => one.value.sql === value.sql) ?? { value, name: `_extra_${selected.length}` };
    if (!selected.includes(known)) selected.push(known);
    return { sql: known.name, type: value.type };
  };
  const sorted = order.map((key): SortKey => ({ ...key, value: nameOf(key.value) }));
  const unique = distinctOn.map(nameOf);
  const kept = qualify && nameOf(qualify);
  const isWrapped = selected.length > shown.length || Boolean(kept) || unique.length > 0;

  const { lateralViews, aggregates, isCostly } = scope.findings;
  const [filter, barrier] = where ? guarded(where, from, scope) : [];
  let sql = [
    `select${isDistinct && !isWrapped ? ' distinct' : ''}`,
    `    ${indented(listSql(selected, from, Boolean(barrier) || lateralViews.length > 0))}`,
    (from.sql || lateralViews.length > 0) && `from ${from.sql || 'range(1)'}`,
    barrier,
    ...lateralViews,
    filter && `where ${filter}`,
    keys.length > 0 && `group by ${groupsSql(keys, query.group_sets)}`,
    having && `having ${bare(having)}`,
  ]
    .filter(Boolean)
    .join('\n');
  if (isWrapped) {
    let rest = `from ${bracketed(sql)}${kept ? `\nwhere ${kept.sql}` : ''}`;
    if (unique.length > 0) {
      const window = `partition by ${unique.map((key) => key.sql).join(', ')} order by ${orderSql(sorted) || "''"}`;
      rest = `from ${bracketed(`select *, row_number() over (${window}) as _extra_rank\n${rest}`)}\nwhere _extra_rank = 1`;
    }
    sql = `select${isDistinct ? ' distinct' : ''} ${shown.join(', ')}\n${rest}`;
  }
  const { limit, offset } = modifier('LIMIT') ?? {};
  if (sorted.length > 0) sql += `\norder by ${orderSql(sorted)}`;
  if (limit) sql += `\nlimit ${scope.value(limit).sql}`;
  if (offset) sql += `\noffset ${scope.value(offset).sql}`;
  return {
    sql,
    columns: names.map((name, at) => ({ name, type: (items[at]?.value ?? NULL).type })),
    isEmpty:
      (from.isEmpty || where?.constant === false) &&
      ((keys.length > 0 && query.group_sets.length < 2) || (aggregates === 0 && !having)),
    isCostly: isCostly || from.isCostly,
  };
}

function groupsSql(keys: readonly Value[], sets: Query['group_sets']): string {
  const terms = keys.map((key) => (key.constant === undefined ? key.sql : "''"));
  if (sets.length < 2) return terms.join(', ');
  return `grouping sets (${sets.map((set) => `(${set.map((at) => terms[at]).join(', ')})`).join(', ')})`;
}

function listSql(selected: readonly { value: Value; name: string }[], from: FromClause, hasViews: boolean): string {
  const items = selected.map(({ value, name }) =>
    value.sql === name || (value.sql.endsWith(`.${name}`) && /^[\w.]+$/.test(value.sql))
      ? value.sql
      : `${bare(value)} as ${name}`,
  );
  const all = from.isExact && !hasViews ? from.columns.map(({ value }) => value.sql) : [];
  const start = items.findIndex((_, at) => all.length > 1 && all.every((sql, index) => items[at + index] === sql));
  return (start < 0 ? items : items.toSpliced(start, all.length, '*')).join(',\n');
}

/**
 * Spark moves a filter towards the files, and on the way writes out each column that it reads, each time that it reads
 * it. For parsed columns that takes minutes. A filter that reads a generated column stays where it is.
 */
function guarded(where: Value, from: FromClause, scope: Scope): [filter: string, barrier?: string] {
  if (!from.isCostly || hasSubquery(where)) return [bare(where)];
  const view = scope.translation.unique('_barrier');
  return [`if(${view}._is_past_, ${where.sql}, false)`, `lateral view explode(array(true)) ${view} as _is_past_`];
}
