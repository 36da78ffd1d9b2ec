import { alike, asText, cast } from './casts.js';
import { javaPattern, javaReplacement, javaTimeFormat } from './patterns.js';
import type { Scope } from './scope.js';
import {
  BIGINT,
  BOOLEAN,
  call,
  commonType,
  constantText,
  DATE,
  DOUBLE,
  INSTANT,
  INT,
  INTERVAL,
  integer,
  listOf,
  NULL,
  quoted,
  refuse,
  sameName,
  struct,
  TEXT,
  TIMESTAMP,
  type Type,
  text,
  typed,
  UNKNOWN,
  type Value,
} from './value.js';

// The functions whose translation depends on a type or a constant. The others are in macros/spark/spark_functions.sql.

/** DuckDB has bound the query, so the arguments that a function needs are there. */
export type Arguments = readonly [Value, Value, Value, Value] & readonly Value[];
export type Translate = (args: Arguments, scope: Scope) => Value;

function renamed(name: string, type?: Type): Translate {
  return (args) => call(name, type ?? args[0].type, ...args);
}

function ofAlike(name: string): Translate {
  return (args, scope) => {
    const { type, values } = alike(args, scope);
    return values.length === 1 ? args[0] : call(name, type, ...values);
  };
}

function arithmetic(operator: string, tried: string): Translate {
  return (args, scope) => {
    if (args.length < 2) return operator === '-' ? negated(args[0]) : args[0];
    const [one, other] = args;
    const [left, right] = [one.type.kind, other.type.kind];
    if (left === 'date' && right === 'date') return typed(BIGINT)`cast(datediff(${one}, ${other}) as bigint)`;
    if (left === 'date' && right === 'integer') return typed(DATE)`(${one} ${operator} cast(${other} as int))`;
    if (left === 'integer' && right === 'date') return typed(DATE)`(${other} + cast(${one} as int))`;
    const [a, b] = [one, other].map((value) => (value.type.kind === 'date' ? cast(value, TIMESTAMP, scope) : value));
    const times = [a, b].flatMap((value) => (value && /timestamp|instant/.test(value.type.kind) ? value.type : []));
    const isSpan = times.length === 2 || (times.length === 0 && [left, right].includes('interval'));
    const type = isSpan ? INTERVAL : (times[0] ?? { kind: commonType(args).kind });
    const operands = [a ?? one, b ?? other];
    return scope.isTry
      ? call(tried, type, ...operands)
      : { sql: `(${operands.map(({ sql }) => sql).join(` ${operator} `)})`, type };
  };
}

/** Java would take the number of places modulo 64. */
function shift(name: string): Translate {
  return ([value, places]) =>
    typed(BIGINT)`if(${places} >= 64, ${value} * 0, ${name}(cast(${value} as bigint), cast(${places} as int)))`;
}

function negated(value: Value): Value {
  return typeof value.constant === 'number' ? integer(-value.constant) : typed(value.type)`(- ${value})`;
}

const divide: Translate = ([one, other], scope) => {
  if (one.type.kind === 'interval') return typed(INTERVAL)`(${one} / ${other})`;
  const doubles = [cast(one, DOUBLE, scope), cast(other, DOUBLE, scope)] as const;
  return other.constant ? typed(DOUBLE)`(${doubles[0]} / ${doubles[1]})` : scope.call('divide_doubles', doubles);
};

const concatenate: Translate = (args, scope) => {
  if (args.some(({ type }) => type.kind === 'list')) return call('concat', commonType(args), ...args);
  const parts = args.map((value) => asText(value, scope));
  return parts.every(({ constant }) => typeof constant === 'string')
    ? text(parts.map(({ constant }) => constant).join(''))
    : call('concat', TEXT, ...parts);
};

const length: Translate = ([value]) => call(value.type.kind === 'list' ? 'array_size' : 'length', INT, value);

const extract: Translate = ([whole, at], scope) => {
  const { kind, of = UNKNOWN, fields = [] } = whole.type;
  if (kind === 'text') return scope.call('array_slice', [whole, at, at]);
  if (kind === 'map') return call('try_element_at', of, whole, at);
  if (kind === 'list')
    return typed(of)`try_element_at(${whole}, ${at.constant ? at : `nullif(cast(${at.sql} as int), 0)`})`;
  const field =
    typeof at.constant === 'number'
      ? fields[at.constant - 1]
      : fields.find(({ name }) => sameName(name, constantText(at, 'a field name')));
  return field ? typed(field.type)`${whole}.${quoted(field.name)}` : refuse(`the field ${at.sql}`);
};

function patternOf(pattern: Value, options?: Value): ReturnType<typeof javaPattern> {
  return javaPattern(constantText(pattern, 'a regular expression'), options && constantText(options, 'an option'));
}

const regexpReplace: Translate = ([value, pattern, replacement, options]) => {
  const { source } = patternOf(pattern, options);
  const written = constantText(replacement, 'a replacement');
  // Spark replaces every match, so a pattern for the first alone starts at the start.
  return String(options?.constant).includes('g')
    ? call('regexp_replace', TEXT, value, text(source), text(javaReplacement(written, 0)))
    : call('regexp_replace', TEXT, value, text(`\\A((?s:.*?))(${source})`), text(`$1${javaReplacement(written, 2)}`));
};

const regexpExtract: Translate = ([value, pattern, group = integer(0), options]) => {
  const source = text(patternOf(pattern, options).source);
  const groupOf = (index: Value): Value => call('regexp_extract', TEXT, value, source, index);
  if (group.type.kind !== 'list') return groupOf(group);
  const names = (group.elements ?? [group]).map((name) => constantText(name, 'a name of a group'));
  return struct(names.map((name, index) => [name, groupOf(integer(index + 1))]));
};

function like(operator: string): Translate {
  // In DuckDB a backslash escapes nothing.
  return ([value, pattern]) =>
    typeof pattern.constant === 'string'
      ? typed(BOOLEAN)`(${value} ${operator} ${text(pattern.constant.replaceAll('\\', '\\\\'))})`
      : typed(BOOLEAN)`(${value} ${operator} replace(${pattern}, '\\', '\\\\'))`;
}

/** To Java, `yy` is two digits and no fewer. */
function withTwoDigitYear(value: Value, format: string): Value {
  const lone = /^%y[^%]/.test(format) ? '^(?=\\d\\D)' : /[^%]%y$/.test(format) ? '(?<=\\D)(?=\\d$)' : undefined;
  return lone ? call('regexp_replace', TEXT, value, text(lone), text('0')) : value;
}

function strptime(isTry: boolean): Translate {
  return ([value, formats], scope) => {
    const written = formats.elements ?? [formats];
    const tries = written.map((one) => {
      const format = constantText(one, 'a date format');
      const read = scope.call('read_time', [withTwoDigitYear(value, format), text(javaTimeFormat(format, 'read'))]);
      const time = format.includes('%y') ? scope.call('in_nearest_century', [read]) : read;
      return format.includes('%z') ? cast(time, INSTANT, scope) : time;
    });
    const time = scope.call('coalesce', tries);
    return isTry || scope.isTry ? time : scope.call('time_or_error', [value, time]);
  };
}

const format: Translate = ([template, ...values], scope) => {
  const parts = constantText(template, 'a format')
    .split(/(\{\{|\}\}|\{[^}]*\})/)
    .map((part) => {
      if (!/^\{.*\}$/.test(part)) return text(part.replace(/^([{}])\1$/, '$1'));
      const value = values.shift() ?? NULL;
      if (part === '{}') return asText(value, scope);
      const decimals = /^\{:\.(\d)f\}$/.exec(part)?.[1] ?? refuse(`the format ${part}`);
      return scope.call('fixed_point', [cast(value, DOUBLE, scope), integer(Number(decimals))]);
    });
  return call('concat', TEXT, ...parts.filter(({ constant }) => constant !== ''));
};

const PARTS = ['year', 'quarter', 'month', 'week', 'day', 'hour', 'minute', 'second'];

function partOf(value: Value): string {
  const part = constantText(value, 'a part of a date').toLowerCase().replace(/s$/, '');
  return PARTS.includes(part) ? part : refuse(`the date part "${part}"`);
}

const jsonText: Translate = ([json, key]) => {
  const path = constantText(key, 'a JSON path');
  if (/^\/|['*#"]/.test(path)) refuse(`the JSON path ${path}`);
  return call('get_json_object', TEXT, json, text(path.startsWith('$') ? path : `$['${path}']`));
};

const jsonObject: Translate = (args) => {
  const pairs = args.flatMap((key, at) =>
    at % 2 === 0 ? [[constantText(key, 'a JSON key'), args[at + 1] ?? NULL] as const] : [],
  );
  if (pairs.some(([, { type }]) => !['text', 'integer', 'boolean'].includes(type.kind)))
    refuse('json_object of anything but text, integers and booleans');
  return typed(TEXT)`to_json(${struct(pairs)}, map('ignoreNullFields', 'false'))`;
};

function trim(side: string): Translate {
  const spaces = text(
    ' \u00a0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f\u205f\u3000',
  );
  return ([value, characters = spaces]) => typed(TEXT)`trim(${side} ${characters} from ${value})`;
}

function whole(name: string): Translate {
  return ([value]) =>
    value.type.kind === 'double'
      ? typed(DOUBLE)`cast(${name}(${value}) as double)`
      : call(name, { kind: value.type.kind }, value);
}

const listSum: Translate = ([list]) => {
  const { kind } = list.type.of ?? UNKNOWN;
  const type = kind === 'double' ? DOUBLE : kind === 'integer' ? BIGINT : refuse(`list_sum of ${kind} values`);
  const none = `cast(null as ${type.name})`;
  return typed(type)`aggregate(${list}, ${none}, (_sum, _next) -> coalesce(_sum + _next, _sum, _next))`;
};

export const FUNCTIONS: Readonly<Record<string, Translate>> = {
  '+': arithmetic('+', 'try_add'),
  '-': arithmetic('-', 'try_subtract'),
  '*': arithmetic('*', 'try_multiply'),
  '/': divide,
  '//': (args, scope) =>
    commonType(args).kind === 'integer' ? typed(BIGINT)`(${args[0]} div nullif(${args[1]}, 0))` : divide(args, scope),
  '%': (args) => call('try_mod', { kind: commonType(args).kind }, ...args),
  '^': renamed('power', DOUBLE),
  '&': ([one, other]) => typed(BIGINT)`(cast(${one} as bigint) & ${other})`,
  '|': ([one, other]) => typed(BIGINT)`(cast(${one} as bigint) | ${other})`,
  '<<': shift('shiftleft'),
  '>>': shift('shiftright'),
  abs: renamed('abs'),
  sign: ([value]) => typed(INT)`cast(sign(${value}) as int)`,
  floor: whole('floor'),
  ceil: whole('ceil'),
  round: ([value, digits = integer(0)], scope) =>
    value.type.kind === 'double' && digits.constant !== 0
      ? scope.call('round_double', [value, digits])
      : call('round', { kind: value.type.kind }, value, digits),
  coalesce: ofAlike('coalesce'),
  greatest: ofAlike('greatest'),
  least: ofAlike('least'),
  // Spark's own repeats its first argument in the plan.
  nullif: (args, scope) => scope.call('null_if_equal', args),
  hash: (args) => typed(BIGINT)`shiftrightunsigned(${call('xxhash64', BIGINT, ...args)}, 1)`,
  grouping_function: (args) => args.reduce((bits, key) => typed(INT)`(2 * ${bits} + grouping(${key}))`, integer(0)),
  error: ([message]) => call('raise_error', NULL.type, message),

  'parse.loses_digits': ([exact, stored, scale], scope) =>
    exact.type.kind === 'text'
      ? scope.call('has_more_decimals', [exact, scale])
      : typed(BOOLEAN)`(${stored} <> ${exact})`,

  '||': concatenate,
  concat: (args, scope) =>
    args.some(({ type }) => type.kind === 'list')
      ? refuse('concat of lists')
      : call('concat_ws', TEXT, text(''), ...args.map((value) => asText(value, scope))),
  concat_ws: (args, scope) => call('concat_ws', TEXT, ...args.map((value) => asText(value, scope))),
  format,
  chr: ([code]) =>
    typeof code.constant === 'number' ? text(String.fromCodePoint(code.constant)) : refuse('chr of a column'),
  length,
  trim: trim('both'),
  ltrim: trim('leading'),
  rtrim: trim('trailing'),
  contains: (args, scope) =>
    args[0].type.kind === 'list' ? scope.call('list_contains', args) : call('contains', BOOLEAN, ...args),
  '~~': like('like'),
  '!~~': like('not like'),
  '~~*': like('ilike'),
  '!~~*': like('not ilike'),
  regexp_matches: ([value, pattern, options]) =>
    call('rlike', BOOLEAN, value, text(patternOf(pattern, options).source)),
  regexp_full_match: ([value, pattern, options]) =>
    call('rlike', BOOLEAN, value, text(`\\A${patternOf(pattern, options).source}\\z`)),
  regexp_replace: regexpReplace,
  regexp_extract: regexpExtract,
  regexp_extract_all: ([value, pattern, group = integer(0), options]) =>
    call('regexp_extract_all', listOf(TEXT), value, text(patternOf(pattern, options).source), group),
  regexp_split_to_array: ([value, pattern, options]) =>
    call('split', listOf(TEXT), value, text(patternOf(pattern, options).source)),
  string_split: ([value, separator]) =>
    call(
      'split',
      listOf(TEXT),
      value,
      text(constantText(separator, 'a separator').replace(/[^\w\P{ASCII}]/gu, '\\$&')),
    ),
  '->>': jsonText,
  json_object: jsonObject,

  list_value: (args, scope) => {
    const { type, values } = alike(args, scope);
    return { ...call('array', listOf(type), ...values), elements: values };
  },
  row: (args) => struct(args.map((value, index) => [`_${index + 1}`, value])),
  map: ([keys, values]) => call('map_from_arrays', { kind: 'map', of: values.type.of }, keys, values),
  array_extract: extract,
  array_slice: (args, scope) => {
    if (args.length > 3) refuse('a slice with a step');
    const sliced = scope.call(args[0].type.kind === 'list' ? 'slice_list' : 'slice_text', args);
    return { sql: sliced.sql, type: args[0].type };
  },
  flatten: ([lists]) => typed(lists.type.of ?? UNKNOWN)`flatten(array_compact(${lists}))`,
  list_sort: (args) =>
    args.length > 1 ? refuse('list_sort with an order') : call('array_sort', args[0].type, ...args),
  list_distinct: ([list]) => typed(list.type)`array_distinct(array_compact(${list}))`,
  list_min: ([list]) => call('array_min', list.type.of ?? UNKNOWN, list),
  list_max: ([list]) => call('array_max', list.type.of ?? UNKNOWN, list),
  list_sum: listSum,

  now: () => typed(INSTANT)`current_timestamp()`,
  try_strptime: strptime(true),
  strptime: strptime(false),
  strftime: (args) => {
    const [time, written] = args[0].type.kind === 'text' ? [args[1], args[0]] : args;
    return call('date_format', TEXT, time, text(javaTimeFormat(constantText(written, 'a date format'), 'print')));
  },
  timezone: (args, scope) =>
    args[1].type.kind === 'instant'
      ? scope.call(args[0].constant === 'UTC' ? 'in_utc' : 'in_zone', args)
      : scope.call(args[0].constant === 'UTC' ? 'from_utc' : 'from_zone', args),
  date_trunc: ([part, time], scope) => {
    const cut = call('date_trunc', INSTANT, text(partOf(part)), time);
    return time.type.kind === 'instant' ? cut : cast(cut, TIMESTAMP, scope);
  },
  date_part: ([part, time], scope) =>
    scope.call(/^(epoch|isodow|dow)$/.exec(String(part.constant).toLowerCase())?.[0] ?? partOf(part), [time]),
  date_diff: ([part, ...times], scope) => scope.call(`${partOf(part)}s_between`, times),
  epoch: ([time], scope) => scope.call(time.type.kind === 'interval' ? 'seconds_in' : 'seconds_since_1970', [time]),
};

export const SYNONYMS: Readonly<Record<string, string>> = {
  ...{ pow: '^', power: '^', '**': '^', mod: '%', ceiling: 'ceil', ifnull: 'coalesce', len: 'length' },
  ...{ array_length: 'length', char_length: 'length', substring: 'substr', lcase: 'lower', ucase: 'upper' },
  ...{ prefix: 'starts_with', suffix: 'ends_with', instr: 'strpos', position: 'strpos', str_split: 'string_split' },
  ...{ split: 'string_split', json_extract_string: '->>', list_extract: 'array_extract', list_slice: 'array_slice' },
  ...{ struct_extract: 'array_extract', array_contains: 'list_contains', list_has: 'list_contains' },
  ...{ list_apply: 'list_transform', apply: 'list_transform', array_transform: 'list_transform' },
  ...{ filter: 'list_filter', array_filter: 'list_filter', reduce: 'list_reduce', datediff: 'date_diff' },
  ...{ datepart: 'date_part', datetrunc: 'date_trunc', current_date: 'today', current_timestamp: 'now' },
  ...{ get_current_timestamp: 'now', dayofweek: 'dow', dayofmonth: 'day', weekofyear: 'week' },
};
