import {
  isBuilt,
  isTest,
  type Node,
  type NodeGraph,
  type ResourceType,
  resourceType,
  type TestNode,
} from '../compile/nodes.js';
import type { Staleness } from '../nodes/staleness.js';

/** A dry run is a command of its own, so that retrying one cannot send anything. */
const PUSH_COMMANDS = ['push', 'push --dry-run'] as const;

export type Command =
  (typeof PUSH_COMMANDS)[number] | 'all' | 'ingest' | 'models' | 'build' | 'test' | 'seed' | 'snapshot';

const TABLES: readonly ResourceType[] = ['model', 'seed', 'snapshot'];
const TESTS: readonly ResourceType[] = ['test', 'unit_test'];

const WORK: Readonly<Record<Command, readonly ResourceType[]>> = {
  all: [...TABLES, ...TESTS],
  build: [...TABLES, ...TESTS],
  models: TABLES,
  test: TESTS,
  seed: ['seed'],
  snapshot: ['snapshot'],
  ingest: [],
  push: [],
  'push --dry-run': [],
};

export function onlyPushes(command: Command): boolean {
  return PUSH_COMMANDS.some((name) => name === command);
}

/** The part of a selection that a command works on. */
export function workOf(command: Command, selected: readonly Node[]): Node[] {
  return selected.filter((node) => WORK[command].includes(resourceType(node)) && (isBuilt(node) || isTest(node)));
}

/**
 * Adds what the chosen nodes cannot do without: the other tables of a document, upstream that was never built, and
 * the layers of a feed that has a changed contract or new decisions. What is added brings its tests, when the command
 * tests.
 */
export function withRequired(
  command: Command,
  chosen: readonly Node[],
  graph: NodeGraph,
  staleness: Staleness,
): Node[] {
  const planned = new Set(chosen.map(({ name }) => name));
  const awaitsDecisions = (feed: string): boolean =>
    ['bronze', 'standard'].some((layer) => staleness.lagsDecisions(graph.get(`${layer}.${feed}`)));
  const isOutdated = (node: Node): boolean => {
    const record = staleness.records.get(node.name);
    if (!record || staleness.lagsDecisions(node)) return true;
    if (node.kind === 'silver' && node.feeds.some(({ name }) => awaitsDecisions(name))) return true;
    if (node.kind === 'standard' && isOutdated(graph.get(node.bronze))) return true;
    return node.kind !== 'model' && node.kind !== 'seed' && record.checksum !== node.checksum;
  };
  for (let fresh = command === 'test' || onlyPushes(command) ? [] : chosen; fresh.length > 0; ) {
    const documents = new Set(fresh.flatMap((node) => (node.kind === 'silver' ? node.document : [])));
    const upstream = graph.ancestors(fresh.map(({ name }) => name));
    const tables = graph.nodes.filter(
      (node) =>
        !planned.has(node.name) &&
        isBuilt(node) &&
        ((node.kind === 'silver' && documents.has(node.document)) || (upstream.has(node.name) && isOutdated(node))),
    );
    const tests = tables.flatMap(({ name }) => graph.children(name).map((child) => graph.get(child))).filter(isTest);
    fresh = [...tables, ...workOf(command, tests)].filter(({ name }) => !planned.has(name));
    for (const { name } of fresh) planned.add(name);
  }
  return graph.nodes.filter(({ name }) => planned.has(name));
}

/**
 * What each node waits for, over the whole graph. As in dbt, a unit test comes before its model, and a data test
 * before whatever reads all that it tests.
 */
export function waitsFor(graph: NodeGraph, plan: readonly Node[]): Map<string, string[]> {
  const waits = new Map(graph.nodes.map(({ name }) => [name, [...graph.parents(name)]]));
  for (const test of plan.filter(isTest)) {
    if (test.kind !== 'test') waits.set(test.name, [...graph.parents(test.subjects[0])]);
    for (const name of guardedBy(test, graph)) waits.get(name)?.push(test.name);
  }
  return waits;
}

function guardedBy(test: TestNode, graph: NodeGraph): readonly string[] {
  if (test.kind !== 'test') return test.subjects;
  const [first, ...others] = graph.parents(test.name);
  if (first === undefined) return [];
  const candidates = others.length === 0 ? graph.children(first) : [...graph.descendants([first])];
  const belowOthers = others.map((parent) => graph.descendants([parent]));
  return candidates.filter((name) => !isTest(graph.get(name)) && belowOthers.every((below) => below.has(name)));
}
