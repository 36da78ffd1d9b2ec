import { aggregateNamed, callAggregate, callWindow } from './aggregates.js';
import { callWithLambda, canonical, TAKE_LAMBDAS } from './calls.js';
import { alike, cast } from './casts.js';
import { type Scope, within } from './scope.js';
import { unpacked } from './stars.js';
import { type Expression, nodesOf } from './syntax.js';
import {
  BOOLEAN,
  bare,
  bracketed,
  DOUBLE,
  INTERVAL,
  indented,
  integer,
  NULL,
  refuse,
  sameName,
  struct,
  text,
  truth,
  typed,
  typeOf,
  UNKNOWN,
  type Value,
} from './value.js';

export function translateExpression(node: Expression, scope: Scope): Value {
  if (node.bound) {
    scope.findings.columns++;
    return node.bound;
  }
  const translate = CLASSES[node.class] ?? refuse(node.class.toLowerCase().replaceAll('_', ' '));
  return translate(node, scope);
}

function constant({ value: { type: written, is_null, value } }: Expression): Value {
  if (is_null) return NULL;
  const type = typeOf(written);
  if (type.kind === 'text') return text(String(value));
  if (type.kind === 'boolean') return truth(Boolean(value));
  if (type.kind === 'double') return typed(DOUBLE)`${String(value)}D`;
  if (type.kind === 'integer' && typeof value === 'number') return integer(value);
  if (type.kind !== 'integer' && type.kind !== 'decimal') refuse(`a constant of type ${written.id}`);
  const { upper = 0, lower = value } = (typeof value === 'object' ? value : {}) as { upper?: string; lower?: string };
  const digits = (BigInt(upper) << 64n) + BigInt(lower as string);
  const scale = written.type_info?.scale ?? 0;
  const padded = String(digits < 0n ? -digits : digits).padStart(scale + 1, '0');
  const sql = scale > 0 ? `${padded.slice(0, -scale)}.${padded.slice(-scale)}` : padded;
  return { sql: digits < 0n ? `-${sql}` : sql, type };
}

/** Gives the value, and the names that are left to look up inside it. */
function lookUp(names: readonly string[], scope: Scope): [Value, readonly string[]] | undefined {
  const [first = ''] = names;
  const variable = scope.variables.get(first.toLowerCase());
  if (variable) return [variable, names.slice(1)];
  const preferred = scope.prefersAliases && names.length === 1 && scope.alias?.(first);
  if (preferred) return [preferred, []];
  // A name may have a table before it, and that a schema.
  for (const at of [1, 2, 0]) {
    const column = scope.columns.find(
      ({ name, table, isHidden }) =>
        sameName(name, names[at] ?? '') && (at === 0 ? !isHidden : sameName(table, names[at - 1] ?? '')),
    );
    if (!column) continue;
    scope.findings.columns++;
    return [column.value, names.slice(at + 1)];
  }
  const alias = scope.alias?.(first);
  return alias ? [alias, names.slice(1)] : scope.outer && lookUp(names, scope.outer);
}

function column(names: readonly string[], scope: Scope): Value {
  const found = lookUp(names, scope);
  if (found) return found[1].reduce((whole, field) => scope.call('array_extract', [whole, text(field)]), found[0]);
  const name = names.join('.').toLowerCase();
  return /^current_(date|timestamp)$/.test(name)
    ? scope.call(name, [])
    : refuse(`"${names.join('.')}", as a whole row or in a lateral join,`);
}

const COMPARISONS: Readonly<Record<string, string>> = {
  ...{
    EQUAL: '=',
    NOTEQUAL: '<>',
    LESSTHAN: '<',
    GREATERTHAN: '>',
    LESSTHANOREQUALTO: '<=',
    GREATERTHANOREQUALTO: '>=',
  },
  ...{ DISTINCT_FROM: 'is distinct from', NOT_DISTINCT_FROM: 'is not distinct from' },
};

function comparison(node: Expression, scope: Scope): Value {
  const operator = COMPARISONS[node.type.replace('COMPARE_', '')] ?? refuse(node.type);
  const [left = NULL, right = NULL] = alike([scope.value(node.left), scope.value(node.right)], scope).values;
  // A macro's branch for other constants is then never written.
  if (typeof left.constant === 'number' && typeof right.constant === 'number' && /^[<>=]+$/.test(operator)) {
    const sign = left.constant < right.constant ? '<' : left.constant > right.constant ? '>' : '=';
    return truth(operator.includes(sign));
  }
  return typed(BOOLEAN)`(${left} ${operator} ${right})`;
}

function conjunction(node: Expression, scope: Scope): Value {
  const isAnd = node.type === 'CONJUNCTION_AND';
  const terms = node.children.map((child) => condition(child, scope)).filter(({ constant }) => constant !== isAnd);
  if (terms.length < 2) return terms[0] ?? truth(isAnd);
  return { sql: `(${terms.map(({ sql }) => sql).join(isAnd ? ' and ' : ' or ')})`, type: BOOLEAN };
}

export function condition(node: Expression, scope: Scope): Value {
  return cast(scope.value(node), BOOLEAN, scope);
}

function choice(node: Pick<Expression, 'case_checks' | 'else_expr'>, scope: Scope): Value {
  const branches: [when: Value, then: Value][] = [];
  let otherwise = node.else_expr;
  for (const { when_expr, then_expr } of node.case_checks) {
    const when = condition(when_expr, scope);
    if (when.constant === true) {
      otherwise = then_expr;
      break;
    }
    if (when.constant !== false) branches.push([when, scope.value(then_expr)]);
  }
  const last = scope.value(otherwise);
  if (branches.length === 0) return last;
  const { type, values } = alike([...branches.map(([, then]) => then), last], scope);
  const whens = branches.map(([when], index) => `when ${bare(when)} then ${values[index]?.sql}`);
  const lines = [...whens, ...(last === NULL ? [] : [`else ${values.at(-1)?.sql}`])];
  const isLong = lines.length > 2 && lines.join().length > 100;
  return { sql: isLong ? `case\n    ${indented(lines.join('\n'))}\nend` : `case ${lines.join(' ')} end`, type };
}

function operator(node: Expression, scope: Scope): Value {
  const name = node.type.replace(/^(OPERATOR|COMPARE)_/, '');
  const [first] = node.children;
  if (!first) return refuse(name);
  if (name === 'TRY') return within(scope, { isTry: true }).value(first);
  if (name === 'NOT') return typed(BOOLEAN)`(not ${condition(first, scope)})`;
  // A bound that a slice leaves out comes as an empty list.
  const isOpen = (child: Expression): boolean => name === 'ARRAY_SLICE' && child.value?.type.id === 'LIST';
  const args = unpacked(node.children, scope).map((child, at) =>
    isOpen(child) ? integer(at === 1 ? 1 : -1) : scope.value(child),
  );
  if (name === 'IS_NULL' || name === 'IS_NOT_NULL')
    return typed(BOOLEAN)`(${args[0] ?? NULL} ${name.replaceAll('_', ' ').toLowerCase()})`;
  if (name !== 'IN' && name !== 'NOT_IN')
    return scope.call(name === 'ARRAY_CONSTRUCTOR' ? 'list_value' : name.toLowerCase(), args);
  const [value = NULL, ...options] = alike(args, scope).values;
  return typed(BOOLEAN)`(${value} ${name === 'IN' ? 'in' : 'not in'} (${options.map(({ sql }) => sql).join(', ')}))`;
}

function subquery(node: Expression, scope: Scope): Value {
  const { sql, columns } = within(scope, { outer: scope }).query(node.subquery.node);
  scope.findings.columns++;
  if (node.subquery_type === 'SCALAR') return { sql: bracketed(sql), type: columns[0]?.type ?? UNKNOWN };
  if (node.subquery_type === 'EXISTS') return typed(BOOLEAN)`exists ${bracketed(sql)}`;
  if (node.comparison_type !== 'COMPARE_EQUAL') refuse('any or all of a subquery');
  const sought = columns.length > 1 ? node.child.children : [node.child];
  return typed(BOOLEAN)`((${sought.map((one) => scope.value(one).sql).join(', ')}) in ${bracketed(sql)})`;
}

const SCHEMAS = ['parse', 'native', 'unicode'];

/** DuckDB parses `interval 6 days` as a call. A window's frame takes it only as a literal. */
function intervalLiteral({ function_name, children }: Expression): Value | undefined {
  const unit = /^to_(year|month|day|hour|minute|second)s$/.exec(function_name)?.[1];
  if (!unit) return undefined;
  const [count, other] = nodesOf<Expression>(children).filter(
    (node) => node.class && node.class !== 'CAST' && node.function_name !== 'trunc',
  );
  const amount = String(count?.value?.value);
  const isWhole = !other && /^\d+$/.test(amount) && count?.value?.type.id !== 'DECIMAL';
  return isWhole ? typed(INTERVAL)`interval '${amount}' ${unit}` : undefined;
}

function functionCall(node: Expression, scope: Scope): Value {
  const interval = intervalLiteral(node);
  if (interval) return interval;
  const name = canonical(node.function_name.toLowerCase());
  const schema = node.schema === 'main' ? '' : node.schema;
  const isOwn = SCHEMAS.includes(schema);
  const [when_expr, then_expr, else_expr] = node.children;
  if (name === 'if' && !schema && when_expr && then_expr && else_expr)
    return choice({ case_checks: [{ when_expr, then_expr }], else_expr }, scope);
  if (!isOwn && aggregateNamed(name)) return callAggregate(node, scope);
  if (!isOwn && TAKE_LAMBDAS.includes(name) && !schema) return callWithLambda(name, node.children, scope);
  const children = unpacked(node.children, scope);
  // In `name.lower()`, what looks like a schema is the first argument.
  const receiver = schema && !isOwn ? [column([node.catalog, schema].filter(Boolean), scope)] : [];
  const args = [...receiver, ...children.map((child) => scope.value(child))];
  if (name === 'struct_pack') {
    // A comprehension with a condition names only that.
    const names = children.map((child) => child.alias || child.column_names?.at(-1) || '');
    if (names[0] === 'filter' && names.length === 2) names[1] = children[1]?.alias || 'result';
    return struct(args.map((value, index) => [names[index] ?? '', value]));
  }
  if (name !== 'unnest') return scope.call(isOwn ? `${schema}.${node.function_name}` : name, args);

  const [list = NULL, option] = args;
  const { lateralViews } = scope.findings;
  if (list.type.kind !== 'list' || option || lateralViews.length > 0) refuse('unnest of anything but one list');
  const view = scope.translation.unique('_unnested');
  lateralViews.push(`lateral view explode(${list.sql}) ${view} as _element_`);
  return { sql: `${view}._element_`, type: list.type.of ?? UNKNOWN };
}

const CLASSES: Readonly<Record<string, (node: Expression, scope: Scope) => Value>> = {
  CONSTANT: constant,
  COLUMN_REF: ({ column_names }, scope) => column(column_names, scope),
  CAST: (node, scope) => cast(scope.value(node.child), typeOf(node.cast_type), scope, node.try_cast || scope.isTry),
  COMPARISON: comparison,
  CONJUNCTION: conjunction,
  BETWEEN: ({ input, lower, upper }, scope) => {
    const [value, from, to] = alike(
      [input, lower, upper].map((node) => scope.value(node)),
      scope,
    ).values;
    return { sql: `(${value?.sql} >= ${from?.sql} and ${value?.sql} <= ${to?.sql})`, type: BOOLEAN };
  },
  CASE: choice,
  OPERATOR: operator,
  SUBQUERY: subquery,
  FUNCTION: functionCall,
  WINDOW: callWindow,
};
