import { asText, cast } from './casts.js';
import { type Scope, within } from './scope.js';
import type { Expression, Ordering } from './syntax.js';
import {
  BIGINT,
  BOOLEAN,
  call,
  DOUBLE,
  listOf,
  NULL,
  refuse,
  struct,
  TEXT,
  TIMESTAMP,
  type Type,
  text,
  typed,
  type Value,
} from './value.js';

export interface SortKey {
  readonly value: Value;
  readonly isDescending: boolean;
  readonly nullsFirst: boolean;
}

export function sortKey({ type, null_order }: Ordering, value: Value): SortKey {
  return { value, isDescending: type === 'DESCENDING', nullsFirst: /FIRST/.test(null_order) };
}

export function orderSql(keys: readonly SortKey[]): string {
  return keys
    .map((key) => `${key.value.sql}${key.isDescending ? ' desc' : ''} nulls ${key.nullsFirst ? 'first' : 'last'}`)
    .join(', ');
}

interface Aggregation {
  readonly args: readonly [Value, Value] & readonly Value[];
  readonly order: readonly SortKey[];
  readonly isDistinct: boolean;
  readonly isWindow: boolean;
  readonly scope: Scope;
  /** The value in rows that pass the filter, and NULL in the others. */
  kept(value: Value): Value;
  /** One of Spark's aggregates, over the window if there is one. */
  of(name: string, type: Type, ...args: Value[]): Value;
}

type Aggregate = (aggregation: Aggregation) => Value;

function plain(name: string, type?: Type): Aggregate {
  return ({ args: [value], kept, of }) => of(name, type ?? value.type, kept(value));
}

function ofDoubles(name: string): Aggregate {
  return ({ args: [value], kept, of, scope }) => of(name, DOUBLE, kept(cast(value, DOUBLE, scope)));
}

/** Each value goes in a struct, since Spark leaves NULL out of a list. */
const list: Aggregate = ({ args: [value], order, kept, of }) => {
  const rows = of(
    'collect_list',
    NULL.type,
    kept(struct([['v', value], ...order.map((key, at) => [`k${at}`, key.value] as const)])),
  );
  const steps = order.map(({ isDescending, nullsFirst }, at) => {
    const [a, b, before, none] = [`_a.k${at}`, `_b.k${at}`, isDescending ? 1 : -1, nullsFirst ? -1 : 1];
    return `when ${a} < ${b} then ${before} when ${a} > ${b} then ${-before} when (${a} is null) <> (${b} is null) then if(${a} is null, ${none}, ${-none})`;
  });
  const sorted = order.length > 0 ? `array_sort(${rows.sql}, (_a, _b) -> case ${steps.join(' ')} else 0 end)` : rows;
  return typed(listOf(value.type))`transform(array(${sorted}), _rows -> if(array_size(_rows) > 0, _rows.v, null))[0]`;
};

function atEnd(name: 'first' | 'last'): Aggregate {
  return (aggregation) => {
    const { args, order, kept, of } = aggregation;
    const { type } = args[0];
    return order.length > 0
      ? typed(type)`try_element_at(${list(aggregation)}, ${name === 'first' ? '1' : '-1'})`
      : typed(type)`(${of(name, type, kept(struct([['v', args[0]]])), typed(BOOLEAN)`true`)}).v`;
  };
}

function by(name: string, skipsNull: boolean): Aggregate {
  return ({ args: [value, key, ...more], kept, of }) => {
    if (more.length > 0) refuse(`${name} with a count`);
    return of(name, value.type, value, kept(skipsNull ? typed(key.type)`if(${value} is null, null, ${key})` : key));
  };
}

const AGGREGATES: Readonly<Record<string, Aggregate>> = {
  count_star: ({ kept, of }) => of('count', BIGINT, kept(typed(BIGINT)`1`)),
  count: (aggregation) => {
    const { args, isDistinct, isWindow, kept, of } = aggregation;
    if (args.length < 1) return of('count', BIGINT, kept(typed(BIGINT)`1`));
    return isDistinct && isWindow
      ? typed(BIGINT)`cast(array_size(${of('collect_set', BIGINT, kept(args[0]))}) as bigint)`
      : of('count', BIGINT, kept(args[0]));
  },
  count_if: ({ args: [value], kept, of }) => of('sum', BIGINT, kept(typed(BIGINT)`cast(${value} as int)`)),
  sum: ({ args: [value], kept, of, scope }) => {
    const number = value.type.kind === 'boolean' ? cast(value, BIGINT, scope) : value;
    return of('sum', { kind: number.type.kind }, kept(number));
  },
  avg: ({ args: [value], kept, of }) =>
    typed(DOUBLE)`try_divide(cast(${of('sum', DOUBLE, kept(value))} as double), ${of('count', BIGINT, kept(value))})`,
  min: plain('min'),
  max: plain('max'),
  bool_and: plain('bool_and'),
  bool_or: plain('bool_or'),
  bit_or: plain('bit_or'),
  stddev_samp: ofDoubles('stddev_samp'),
  stddev_pop: ofDoubles('stddev_pop'),
  var_samp: ofDoubles('var_samp'),
  var_pop: ofDoubles('var_pop'),
  median: (aggregation) =>
    ['integer', 'double'].includes(aggregation.args[0].type.kind)
      ? ofDoubles('median')(aggregation)
      : refuse('median of anything but integers and doubles'),
  any_value: ({ args: [value], order, kept, of }) =>
    order.length > 0 ? refuse('any_value with an order') : of('first', value.type, kept(value), typed(BOOLEAN)`true`),
  first: atEnd('first'),
  last: atEnd('last'),
  arg_min: by('min_by', true),
  arg_max: by('max_by', true),
  arg_min_null: by('min_by', false),
  arg_max_null: by('max_by', false),
  list,
  string_agg: (aggregation) => {
    const [value, separator = text(',')] = aggregation.args;
    const values = list({ ...aggregation, args: [asText(value, aggregation.scope), separator] });
    return aggregation.scope.call('array_to_string', [values, separator]);
  },
};

const SYNONYMS: Readonly<Record<string, string>> = {
  ...{ mean: 'avg', min_by: 'arg_min', max_by: 'arg_max', argmin: 'arg_min', argmax: 'arg_max', array_agg: 'list' },
  ...{
    listagg: 'string_agg',
    group_concat: 'string_agg',
    stddev: 'stddev_samp',
    variance: 'var_samp',
    countif: 'count_if',
  },
};

export function aggregateNamed(name: string): Aggregate | undefined {
  const own = Object.hasOwn(SYNONYMS, name) ? (SYNONYMS[name] ?? name) : name;
  return Object.hasOwn(AGGREGATES, own) ? AGGREGATES[own] : undefined;
}

export function callAggregate(node: Expression, outer: Scope, over?: string): Value {
  const aggregate = aggregateNamed(node.function_name) ?? refuse(`the window function ${node.function_name}`);
  const scope = within(outer, { prefersAliases: false });
  if (!over) scope.findings.aggregates++;
  const condition = node.filter ?? node.filter_expr;
  const filter = condition && scope.value(condition);
  const orders = node.order_bys?.orders ?? node.arg_orders ?? [];
  if (over && node.distinct && node.function_name !== 'count')
    refuse(`distinct in the window of ${node.function_name}`);
  return aggregate({
    args: node.children.map((child) => scope.value(child)) as [Value, Value],
    order: orders.map((order) => sortKey(order, scope.value(order.expression))),
    isDistinct: node.distinct,
    isWindow: over !== undefined,
    scope,
    kept: (value) => (filter ? typed(value.type)`if(${filter}, ${value}, null)` : value),
    of: (name, type, ...args) => ({
      sql: `${name}(${node.distinct && !over ? 'distinct ' : ''}${args.map(({ sql }) => sql).join(', ')})${over ?? ''}`,
      type,
    }),
  });
}

const RANKS: Readonly<Record<string, Type>> = {
  ...{ row_number: BIGINT, rank: BIGINT, dense_rank: BIGINT, ntile: BIGINT },
  ...{ percent_rank: DOUBLE, cume_dist: DOUBLE },
};

export function callWindow(node: Expression, scope: Scope): Value {
  scope.findings.windows++;
  const name = node.function_name;
  if (node.exclude_clause !== 'NO_OTHER' || /GROUPS/.test(node.start + node.end)) refuse('this window frame');
  if (node.type !== 'WINDOW_AGGREGATE' && node.arg_orders?.length) refuse(`an order inside ${name}`);
  const [start, end] = [node.start_expr, node.end_expr].map((bound) => (bound ? scope.value(bound) : undefined));
  const isTimed = [start, end].some((bound) => bound?.type.kind === 'interval');
  const written = node.orders.map((order) => {
    const value = scope.value(order.expression);
    return sortKey(order, isTimed && value.type.kind === 'date' ? cast(value, TIMESTAMP, scope) : value);
  });
  const isPositional = Object.hasOwn(RANKS, name) || name === 'lead' || name === 'lag';
  // Spark may work a query out more than once, and each time a row must get the same number.
  const everything = (): SortKey[] =>
    [...(name === 'row_number' ? scope.columns : []).map(({ value }) => value), typed(TEXT)`''`]
      .filter(({ type }) => type.kind !== 'map')
      .map((value) => ({ value, isDescending: false, nullsFirst: false }));
  const order = written.length === 0 && isPositional ? everything() : written;
  const clauses = [
    node.partitions.length > 0 && `partition by ${node.partitions.map((key) => scope.value(key).sql).join(', ')}`,
    order.length > 0 && `order by ${orderSql(order)}`,
    !isPositional && order.length > 0 && frameSql(node, start, end),
  ];
  if (order.length === 0 && /ROWS/.test(node.start + node.end)) refuse('a frame of rows without an order');
  const over = ` over (${clauses.filter(Boolean).join(' ')})`;
  if (node.type === 'WINDOW_AGGREGATE') return callAggregate(node, scope, over);

  const args = node.children.map((arg) => scope.value(arg));
  const type = RANKS[name] ?? args[0]?.type ?? NULL.type;
  // Spark counts in 32 bits.
  const found = `${call(name, type, ...args).sql}${node.ignore_nulls ? ' ignore nulls' : ''}${over}`;
  return { sql: found, type: type === BIGINT && Object.hasOwn(RANKS, name) ? { kind: 'integer' } : type };
}

function frameSql(node: Expression, start?: Value, end?: Value): string | false {
  if (node.start === 'UNBOUNDED_PRECEDING' && node.end === 'CURRENT_ROW_RANGE') return false;
  const bound = (kind: string, value?: Value): string =>
    kind
      .replace(/_(ROWS|RANGE)$/, '')
      .replace('_', ' ')
      .toLowerCase()
      .replace('expr', () => value?.sql ?? '');
  return `${/RANGE/.test(node.start + node.end) ? 'range' : 'rows'} between ${bound(node.start, start)} and ${bound(node.end, end)}`;
}
