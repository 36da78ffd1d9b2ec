import type { CompiledProject, PushItem } from '../compile/compiled.js';
import { isTest, type NodeGraph, type TestNode } from '../compile/nodes.js';
import { groupBy } from '../core/collections.js';
import type { Project } from '../project/load.js';
import type { ConnectionSettings } from '../project/registry.js';
import { declaredSink, type Push } from './sink.js';

/**
 * The pushes of the named items. A document is also chosen by its silver table's name. Throws a ConfigError when a
 * connection lacks a variable.
 */
export function choosePushes(compiled: CompiledProject, names: ReadonlySet<string>): Push[] {
  return itemsByConnection(compiled).flatMap(([connectionName, all]) => {
    const items = all.filter((item) => names.has(item.name) || ('document' in item && names.has(item.document)));
    if (items.length === 0) return [];
    const { project } = compiled;
    const { sink, resolve } = declaredSink(project, connectionName);
    const connection = project.target.isThrowaway ? offlineSettings(project, connectionName) : resolve();
    return [{ sink, connectionName, connection, items }];
  });
}

/** For a command that reaches no sink, and so needs none of their secrets. */
export function offlineSettings(project: Project, connectionName: string): ConnectionSettings {
  const declared = declaredSink(project, connectionName);
  return declared.sink.withoutSecrets?.(declared) ?? { type: declared.type };
}

/** All that this target pushes. A connection comes once for each master file that names it. */
export function itemsByConnection({ pushes, outputs }: CompiledProject): [string, readonly PushItem[]][] {
  const active = outputs.filter(({ isActive }) => isActive);
  return [
    ...pushes.map(({ settings, documents }): [string, readonly PushItem[]] => [settings.connection_ref, documents]),
    ...groupBy(active, ({ connection }) => connection),
  ];
}

/** What its rows are made from, parents first. */
export function sourcesOf(item: PushItem, graph: NodeGraph): Set<string> {
  const inputs = item.inputs.filter((name) => graph.has(name));
  const upstream = graph.ancestors(inputs);
  return new Set(graph.nodes.map(({ name }) => name).filter((name) => upstream.has(name) || inputs.includes(name)));
}

/** The tests that must pass before these items are pushed. */
export function guardsOf(items: readonly PushItem[], graph: NodeGraph): TestNode[] {
  const sources = new Set(items.flatMap((item) => [...sourcesOf(item, graph)]));
  return graph.nodes.filter(isTest).filter(({ subjects }) => subjects.some((name) => sources.has(name)));
}

export function refersTo(item: PushItem, other: PushItem): boolean {
  return 'needs' in item && 'gives' in other && item.needs.some((kind) => other.gives.includes(kind));
}
