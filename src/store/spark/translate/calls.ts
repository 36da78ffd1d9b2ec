import { type Arguments, FUNCTIONS, SYNONYMS } from './functions.js';
import { type Macro, type Scope, within, withVariables } from './scope.js';
import { type Expression, nodesOf } from './syntax.js';
import { unicodeTable } from './unicode.js';
import {
  call,
  hasSubquery,
  INT,
  listOf,
  NULL,
  quoted,
  sameName,
  TEXT,
  text,
  typed,
  UNKNOWN,
  Untranslatable,
  VARIABLE,
  type Value,
} from './value.js';

/** An argument is worked out once, in a lambda, when repeating it would add more characters than this. */
const WORTH_BINDING = 200;

const DEFINED_CALL = /\bparse_\w+\(/;

export function canonical(name: string): string {
  return Object.hasOwn(SYNONYMS, name) ? (SYNONYMS[name] ?? name) : name;
}

/** `native.f` is Spark's own function. Any other is DuckDB's, unless a macro says how to do it. */
export function callFunction(written: string, args: readonly Value[], scope: Scope): Value {
  const name = canonical(written);
  const [schema, own = ''] = name.split('.');
  if (schema === 'native') return call(own, UNKNOWN, ...args);
  if (schema === 'unicode') return text(unicodeTable(own) ?? '');
  if (Object.hasOwn(FUNCTIONS, name)) return FUNCTIONS[name]?.(args as Arguments, scope) ?? NULL;
  const macro = scope.translation.macros.get(`${name}/${args.length}`);
  if (!macro) {
    throw new Untranslatable(`the function ${written} has no form for Spark; a macro in macros/spark/ can give it one`);
  }
  if (schema !== 'parse') return expand(macro, args, scope);
  scope.findings.isCostly = true;
  return callDefined(own, macro, args, scope) ?? expand(macro, args, scope);
}

/** For SQL that is to be read: a call of a Spark function, where there can be one. */
function callDefined(name: string, macro: Macro, args: readonly Value[], scope: Scope): Value | undefined {
  const { functions } = scope.translation;
  // Spark takes no lambda in such a function's arguments, not even one from the body of another.
  const hasLambda = args.some(({ sql }) => VARIABLE.test(sql) || DEFINED_CALL.test(sql));
  if (!functions || scope.isTry || hasLambda || args.length === 0) return undefined;
  // A constant that goes into a pattern or a format must be known in the body, so each value has its own function.
  for (const isFixed of [() => false, ({ constant }: Value) => constant !== undefined]) {
    const inner = args.map((arg, at) =>
      isFixed(arg) ? arg : { sql: quoted(macro.parameters[at] ?? ''), type: arg.constant === null ? TEXT : arg.type },
    );
    const passed = args.filter((arg) => !isFixed(arg));
    const parameters = inner.filter((_, at) => passed.includes(args[at] ?? NULL));
    if (parameters.some(({ type }) => !type.name)) return undefined;
    try {
      const body = expand(macro, inner, scope);
      if (!body.type.name) return undefined;
      const definition = `(${parameters.map(({ sql, type }) => `${sql} ${type.name}`).join(', ')}) returns ${body.type.name}`;
      return call(functions.define(`parse_${name}`, args.filter(isFixed), definition, body.sql), body.type, ...passed);
    } catch (error) {
      if (!(error instanceof Untranslatable)) throw error;
    }
  }
  return undefined;
}

function variableName(wanted: string, scope: Scope): string {
  return `${scope.translation.unique(`_${wanted}`)}_`;
}

function expand({ parameters, body }: Macro, args: readonly Value[], scope: Scope): Value {
  const mentions = nodesOf<Expression>(body).flatMap(({ column_names }) => column_names?.[0] ?? []);
  const bound: [variable: Value, argument: Value][] = [];
  // A lambda can hold neither a subquery nor a defined function.
  const canBind = !args.some((arg) => hasSubquery(arg) || (scope.translation.functions && DEFINED_CALL.test(arg.sql)));
  const variables = parameters.map((name, index): [string, Value] => {
    const argument = args[index] ?? NULL;
    const repeats = mentions.filter((mention) => sameName(mention, name)).length - 1;
    const isCheap = argument.constant !== undefined || argument.elements || /^[\w.]+$/.test(argument.sql);
    if (isCheap || repeats * argument.sql.length < WORTH_BINDING || !canBind) return [name, argument];
    const variable = { sql: variableName(name, scope), type: argument.type };
    bound.push([variable, argument]);
    return [name, variable];
  });
  const alone = within(scope, { columns: [], variables: new Map(), alias: undefined, outer: undefined });
  return bound.reduce(
    (inner, [variable, argument]) => typed(inner.type)`transform(array(${argument}), ${variable} -> ${inner})[0]`,
    withVariables(alone, variables).value(body),
  );
}

export const TAKE_LAMBDAS: readonly string[] = ['list_transform', 'list_filter', 'list_reduce'];

export function callWithLambda(name: string, [first, lambda, initial]: readonly Expression[], scope: Scope): Value {
  if (!first || !lambda) return NULL;
  const list = scope.value(first);
  const element = list.type.of ?? UNKNOWN;
  const names = (lambda.lhs.class === 'COLUMN_REF' ? [lambda.lhs] : lambda.lhs.children).map(
    ({ column_names }) => column_names[0] ?? '',
  );
  const written = names.map((parameter) => variableName(parameter, scope));
  const start = initial && scope.value(initial);
  const types = name === 'list_reduce' ? [start?.type ?? element, element] : [element];
  // A position counts from 0 in Spark.
  const variables = names.map((parameter, index): [string, Value] => [
    parameter,
    index < types.length
      ? { sql: written[index] ?? '', type: types[index] ?? element }
      : typed(INT)`(${written[index] ?? ''} + 1)`,
  ]);
  const body = withVariables(scope, variables).value(lambda.expr);
  const arrow = `${written.length > 1 ? `(${written.join(', ')})` : written} -> ${body.sql}`;
  if (name === 'list_transform') return typed(listOf(body.type))`transform(${list}, ${arrow})`;
  if (name === 'list_filter') return typed(list.type)`filter(${list}, ${arrow})`;
  // Spark holds the result to the type of the start, which must therefore allow NULL.
  return start
    ? typed(start.type)`aggregate(${list}, get(array(${start}), 0), ${arrow})`
    : typed(element)`aggregate(slice(${list}, 2, array_size(${list})), get(${list}, 0), ${arrow})`;
}
