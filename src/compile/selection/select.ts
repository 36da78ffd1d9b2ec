import { ConfigError } from '../../core/diagnostics.js';
import { closest } from '../../core/suggest.js';
import type { PreviousState } from '../manifest.js';
import { isTest, type Node, type NodeGraph } from '../nodes.js';
import { comparesState, matcherFor, valuesOf } from './methods.js';
import { type Criterion, parseSelector, type Selector } from './parse.js';

export interface Selection {
  /** Everything, when absent. */
  readonly select?: readonly string[];
  readonly exclude?: readonly string[];
}

/** The nodes that a selection names, with the tests of each, parents first. */
export function selectNodes(graph: NodeGraph, { select, exclude = [] }: Selection, previous: PreviousState): Node[] {
  const selector = select && parseSelector(select);
  // An unset shell variable must not turn into "everything".
  if (selector?.length === 0) throw new ConfigError('--select is empty');
  const included = selector && evaluate(selector, graph, previous);
  const excluded = evaluate(parseSelector(exclude), graph, previous);
  const nodes = graph.nodes.filter(({ name }) => (included?.has(name) ?? true) && !excluded.has(name));
  if (nodes.length === 0 && selector && !selector.flat().some(comparesState)) {
    throw new ConfigError(`nothing is left of the selection "${select.join(' ')}"`);
  }
  return nodes;
}

export function mayBeEmpty({ select = [], exclude = [] }: Selection): boolean {
  return (
    select.length === 0 ||
    parseSelector([...select, ...exclude])
      .flat()
      .some(comparesState)
  );
}

function evaluate(selector: Selector, graph: NodeGraph, previous: PreviousState): Set<string> {
  return new Set(
    selector.flatMap((criteria) => {
      const [first = [], ...others] = criteria.map((criterion) => expand(criterion, graph, previous));
      return [...first].filter((name) => others.every((other) => other.has(name)));
    }),
  );
}

function expand(criterion: Criterion, graph: NodeGraph, previous: PreviousState): Set<string> {
  const named = graph.nodes.filter(matcherFor(criterion, previous)).map(({ name }) => name);
  if (named.length === 0 && !comparesState(criterion)) {
    const guess = closest(criterion.value, new Set(graph.nodes.flatMap((node) => valuesOf(criterion.method, node))));
    throw new ConfigError(
      `the selector "${criterion.written}" names nothing${guess ? `; did you mean "${guess}"?` : ''}`,
    );
  }
  const downstream = [...named, ...graph.descendants(named, criterion.withNeeds ? Infinity : criterion.down)];
  const upstream = criterion.withNeeds ? graph.ancestors(downstream) : graph.ancestors(named, criterion.up);
  const nodes = [...downstream, ...upstream];
  const tests = nodes.flatMap((name) => graph.children(name)).filter((name) => isTest(graph.get(name)));
  return new Set([...nodes, ...tests]);
}
