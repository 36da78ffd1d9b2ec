import type { HelperOptions } from 'handlebars';
import { ConfigError, type Position } from '../../core/diagnostics.js';
import { isSecretName } from '../../core/secrets.js';
import { identifier, literal, type Scalar } from '../../core/sql.js';
import { closest, didYouMean } from '../../core/suggest.js';
import { unsetMessage, type Vars } from '../../project/interpolate.js';
import { MATCH_ARGUMENTS, planFromArguments } from '../matching/arguments.js';
import type { Names } from '../names.js';
import { changesOf, slot } from '../slots.js';
import type { Expansion } from './expansion.js';

/** What one rendering reads and gathers. It travels in Handlebars' data frame, so macros share it. */
export interface Scope {
  readonly names: Names;
  readonly vars: Vars;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly config: Map<string, { readonly value: unknown; readonly at: Position }>;
  /** The arguments of each macro being rendered, outermost first. */
  readonly macroCalls: object[];
  readonly expansion: Expansion;
}

interface Call {
  readonly scope: Scope;
  readonly hash: Readonly<Record<string, unknown>>;
  readonly at: Position;
  readonly root: object;
}

type Helper = (values: unknown[], call: Call) => unknown;

function fail({ at }: Call, message: string): never {
  throw new ConfigError([{ at, message }]);
}

function textArguments(values: unknown[], count: number, usage: string, call: Call): string[] {
  if (values.length !== count || values.some((value) => typeof value !== 'string')) fail(call, `write it as ${usage}`);
  return values as string[];
}

function macroArguments({ macroCalls }: Scope): Readonly<Record<string, unknown>> {
  return { ...macroCalls.at(-1) };
}

function isTrue(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

/** A value, or each value of a list. */
function eachOf(format: (value: unknown) => string): Helper {
  return ([value]) => [value].flat().map(format).join(', ');
}

const PUBLIC: Readonly<Record<string, Helper>> = {
  ref(values, call) {
    const [name = ''] = textArguments(values, 1, '{{ref "schema.name"}}', call);
    return call.scope.names.ref(name, call.at);
  },
  source(values, call) {
    const [source = '', table = ''] = textArguments(values, 2, '{{source "source" "table"}}', call);
    return call.scope.names.source(source, table, call.at);
  },
  changes(values, call) {
    const [name = ''] = textArguments(values, 1, '{{changes "schema.name"}}', call);
    return slot(changesOf(call.scope.names.resolve(name, call.at)));
  },
  versions(values, call) {
    const [document = ''] = textArguments(values, 1, '{{versions "silver.document"}}', call);
    return call.scope.names.versions(document, call.at);
  },
  var([name, ...fallback], call) {
    const { vars } = call.scope;
    if (Object.hasOwn(vars, String(name))) return vars[String(name)];
    const guess = closest(String(name), Object.keys(vars));
    if (fallback.length > 0) return fallback[0];
    return fail(call, guess ? `no variable "${name}"; did you mean "${guess}"?` : unsetMessage('var', String(name)));
  },
  env_var([name, fallback], call) {
    if (isSecretName(String(name))) {
      fail(call, `${name} is named like a secret, and compiled SQL is stored and shown; use it in profiles.yml only`);
    }
    return call.scope.env[String(name)] ?? fallback ?? fail(call, unsetMessage('env_var', String(name)));
  },
  config(values, call) {
    textArguments(values, 0, '{{config key="value"}}', call);
    for (const [key, value] of Object.entries(call.hash)) call.scope.config.set(key, { value, at: call.at });
    return '';
  },
  given: ([name], { scope }) => (macroArguments(scope)[String(name)] ?? undefined) !== undefined,
  argument: ([name, fallback], { scope }) => macroArguments(scope)[String(name)] ?? fallback,
  match_plan(_values, { scope, root }) {
    // A macro also sees the names around its call, which are not arguments.
    const around: Readonly<Record<string, unknown>> = { ...root, ...scope.macroCalls.at(-2) };
    const own = Object.entries(macroArguments(scope)).filter(
      ([name]) => !/^\d+$/.test(name) && (!Object.hasOwn(around, name) || MATCH_ARGUMENTS.includes(name)),
    );
    return planFromArguments(Object.fromEntries(own));
  },
  list: (values) => values,
  concat: (values) => values.join(''),
  literal: eachOf((value) => literal(value as Scalar)),
  identifier: eachOf((value) => identifier(String(value))),
  eq: ([left, right]) => String(left) === String(right),
  ne: ([left, right]) => String(left) !== String(right),
  not: ([value]) => !isTrue(value),
  and: (values) => values.every(isTrue),
  or: (values) => values.some(isTrue),
};

const INTERNAL: Readonly<Record<string, Helper>> = {
  $defined([value, written, isCondition], call) {
    if (value !== undefined) return value;
    const name = String(written);
    const inScope = [call.root, ...call.scope.macroCalls].flatMap((context) => Object.keys(context));
    if (inScope.includes(name)) return null;
    // A macro may test for an argument that its caller left out, unless that looks like a typo.
    const given = Object.keys(macroArguments(call.scope));
    const isOptional = call.scope.macroCalls.length > 0 && !isTypo(name, [...given, ...Object.keys(call.root)]);
    return isCondition && isOptional ? false : fail(call, `"${name}" is not defined${didYouMean(name, inScope)}`);
  },
  $text([value], call) {
    if (value === call.root) fail(call, "write {{self}} for the model's own table");
    if (value !== null && typeof value === 'object' && !Array.isArray(value))
      fail(call, 'this has keys; name one of them');
    return Array.isArray(value) ? value.join(', ') : String(value ?? 'null');
  },
};

/** One letter off, or two swapped. `min_value` beside `max_value` is not a typo. */
function isTypo(name: string, known: readonly string[]): boolean {
  const letters = (word: string): string => [...word].sort().join('');
  const without = (word: string): string[] => [...word].map((_letter, at) => word.slice(0, at) + word.slice(at + 1));
  return (
    name.length > 3 &&
    known.some(
      (other) => letters(other) === letters(name) || without(other).includes(name) || without(name).includes(other),
    )
  );
}

export const HELPER_NAMES: ReadonlySet<string> = new Set([
  ...Object.keys(PUBLIC),
  'if',
  'unless',
  'each',
  'with',
  'lookup',
]);

/** The helpers in the form that Handlebars calls. */
export function handlebarsHelpers(): Record<string, (...values: unknown[]) => unknown> {
  const adapt =
    (helper: Helper) =>
    (...values: unknown[]): unknown => {
      const { data, hash, loc } = values.pop() as HelperOptions & { loc: hbs.AST.SourceLocation };
      const at = { file: loc.source, line: loc.start.line, column: loc.start.column + 1 };
      const scope: Scope = data.scope;
      return scope.expansion.count(helper(values, { scope, hash, at, root: data.root }), at);
    };
  return Object.fromEntries(Object.entries({ ...PUBLIC, ...INTERNAL }).map(([name, helper]) => [name, adapt(helper)]));
}
