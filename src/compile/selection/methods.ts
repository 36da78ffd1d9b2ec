import path from 'node:path';
import picomatch from 'picomatch';
import { ConfigError } from '../../core/diagnostics.js';
import { didYouMean } from '../../core/suggest.js';
import type { PreviousState } from '../manifest.js';
import { isTest, materialization, type Node, RESOURCE_TYPES, resourceType } from '../nodes.js';
import type { Criterion } from './parse.js';

type Matcher = (node: Node) => boolean;

const STATUSES = ['success', 'no-op', 'error', 'skipped', 'pass', 'warn', 'fail'];

/** The values that a method compares, for each node. */
const VALUES: Readonly<Record<string, (node: Node) => readonly string[]>> = {
  fqn: (node) => (node.kind === 'source' ? [] : [node.name, node.fqn.at(-1) ?? '', ...prefixes(node.fqn, '.')]),
  path: (node) => filesOf(node).flatMap((file) => prefixes(file.split('/'), '/')),
  file: (node) => filesOf(node).flatMap((file) => [path.posix.basename(file), path.posix.parse(file).name]),
  tag: (node) => node.tags,
  source: (node) => (node.kind === 'source' ? prefixes(node.fqn.slice(1), '.') : []),
  exposure: (node) => node.exposures ?? [],
  resource_type: (node) => [resourceType(node)],
  test_name: (node) => (node.kind === 'test' && node.generic ? [node.generic] : []),
  test_type(node) {
    if (node.kind === 'test') return ['data', node.generic ? 'generic' : 'singular'];
    return isTest(node) ? ['unit'] : [];
  },
  unit_test: (node) => (resourceType(node) === 'unit_test' ? node.fqn.slice(-1) : []),
};

function prefixes(parts: readonly string[], separator: string): string[] {
  return parts.map((_part, index) => parts.slice(0, index + 1).join(separator));
}

/** A generated model also answers to the place under models/ where it would lie. */
function filesOf(node: Node): string[] {
  const isGenerated = resourceType(node) === 'model' && node.kind !== 'model';
  return isGenerated ? [node.file, `models/${node.fqn.join('/')}.sql`] : [node.file];
}

export function valuesOf(method: string, node: Node): readonly string[] {
  if (!method.startsWith('config.')) return VALUES[method]?.(node) ?? [];
  const config = { ...('config' in node ? node.config : {}), materialized: materialization(node), tags: node.tags };
  const value = method
    .split('.')
    .slice(1)
    .reduce<unknown>((holder, key) => (holder as Record<string, unknown> | undefined)?.[key], config);
  return [value ?? []].flat().map(String);
}

/** Methods that compare with an earlier run may rightly match nothing. */
export function comparesState({ method }: Criterion): boolean {
  return method === 'state' || method === 'result';
}

export function matcherFor(criterion: Criterion, previous: PreviousState): Matcher {
  const { method, value } = criterion;
  if (method === 'state') {
    expectOneOf(criterion, ['modified', 'new', 'unmodified', 'old']);
    const checksums = previous.checksums();
    const differs: Matcher = value.endsWith('modified')
      ? (node) => checksums.get(node.name) !== node.checksum
      : (node) => !checksums.has(node.name);
    return value === 'modified' || value === 'new' ? differs : (node) => !differs(node);
  }
  if (method === 'result') {
    expectOneOf(criterion, STATUSES);
    const statuses = previous.statuses();
    return (node) => statuses.get(node.name) === value;
  }
  if (method === 'resource_type') expectOneOf(criterion, RESOURCE_TYPES);
  if (!Object.hasOwn(VALUES, method) && !method.startsWith('config.')) {
    const known = [...Object.keys(VALUES), 'state', 'result', 'config.materialized'];
    throw new ConfigError(`unknown selector method "${method}"${didYouMean(method, known)}`);
  }
  const matches = textMatcher(
    method === 'path' ? path.posix.normalize(value.replaceAll('\\', '/')).replace(/\/$/, '') : value,
  );
  return (node) => valuesOf(method, node).some(matches);
}

const MAX_WILDCARDS = 6;
const MAX_LENGTH = 1000;

function textMatcher(pattern: string): (text: string) => boolean {
  if (pattern.length > MAX_LENGTH) throw new ConfigError(`a selector has more than ${MAX_LENGTH} characters`);
  const wanted = pattern.toLowerCase();
  const wildcards = pattern.match(/\*+|[?[]/g)?.length ?? 0;
  if (wildcards > MAX_WILDCARDS) throw new ConfigError(`"${pattern}" has more than ${MAX_WILDCARDS} wildcards`);
  // Only *, ? and [ ] are special, as in dbt. Picomatch would also read groups and alternatives.
  const escaped = pattern.replace(/[(){}|+\\]/g, '\\$&');
  const glob = wildcards > 0 ? picomatch(escaped, { nocase: true, dot: true, nonegate: true }) : undefined;
  return (text) => text.toLowerCase() === wanted || (glob?.(text) ?? false);
}

function expectOneOf({ method, value }: Criterion, known: readonly string[]): void {
  if (!known.includes(value)) throw new ConfigError(`unknown selector ${method}:${value}${didYouMean(value, known)}`);
}
