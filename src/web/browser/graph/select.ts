import { Graph } from '../../../compile/graph.js';
import type { Node } from '../../../compile/nodes.js';
import { selectNodes } from '../../../compile/selection/select.js';
import type { CatalogueColumn, CatalogueNode } from '../../../ops/catalogue/schema.js';
import { bareName } from '../format.js';
import type { Shape } from './drawing.js';

/** Runs the command line's own selectors, so they mean the same here. Throws what it would print. */
export function select(
  nodes: readonly CatalogueNode[],
  selector: string,
  statuses: ReadonlyMap<string, string>,
): CatalogueNode[] {
  const [included = '', excluded = ''] = selector.replace(/^\s*(--select|-s)\s/, '').split('--exclude');
  const words = (text: string): string[] | undefined => (text.trim() ? [text.trim()] : undefined);
  // A catalogue's node has all that a selector reads of a compiled one.
  const graph = new Graph(
    nodes.map((node) => {
      const exposures = node.kind === 'exposure' ? node.fqn.slice(1) : [];
      return { ...node, config: node.config ?? {}, dependsOn: node.depends_on, exposures } as unknown as Node;
    }),
  );
  const previous = {
    statuses: () => statuses,
    checksums(): never {
      throw new Error('state: compares with the files of another run, so it works only on the command line');
    },
  };
  const names = new Set(
    selectNodes(graph, { select: words(included), exclude: words(excluded) }, previous).map(({ name }) => name),
  );
  return nodes.filter(({ name }) => names.has(name));
}

/** Those whose name has every word, the closest first. */
export function searchNodes(nodes: readonly CatalogueNode[], text: string): CatalogueNode[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return [];
  return nodes
    .filter(({ name }) => words.every((word) => name.toLowerCase().includes(word)))
    .sort((a, b) => bareName(a.name).length - bareName(b.name).length);
}

/** The colour that a node has everywhere. */
export function layerOf({ kind, name }: Pick<CatalogueNode, 'kind' | 'name'>): string {
  if (kind === 'model') return ['silver', 'gold'].find((schema) => name.startsWith(`${schema}.`)) ?? 'model';
  if (kind === 'reconciliation') return 'exposure';
  return kind === 'seed' || kind === 'ops' || kind === 'source' ? 'reference' : kind;
}

export function nodeShape(node: CatalogueNode): Shape {
  const { name, caption, reads } = node;
  const [schema] = name.split(/[.:]/);
  return {
    id: name,
    parents: reads,
    title: bareName(name),
    caption: schema === caption ? caption : `${schema} · ${caption}`,
    layer: layerOf(node),
    isEnd: ['push', 'exposure'].includes(layerOf(node)),
  };
}

/** The shapes that `id` comes from or goes into, and itself. */
export function lineageOf<Item extends Shape>(shapes: readonly Item[], id: string, depth = Infinity): Item[] {
  const graph = new Graph(shapes.map((shape) => ({ name: shape.id, dependsOn: shape.parents })));
  if (!graph.has(id)) return [];
  const related = new Set([id, ...graph.ancestors([id], depth), ...graph.descendants([id], depth)]);
  return shapes.filter((shape) => related.has(shape.id));
}

interface ColumnShape extends Shape {
  readonly node: CatalogueNode;
  readonly column: CatalogueColumn;
}

export function columnId(node: string, column: string): string {
  return JSON.stringify([node, column]);
}

export function columnShapes(nodes: readonly CatalogueNode[]): ColumnShape[] {
  return nodes.flatMap((node) =>
    node.columns.map((column) => ({
      id: columnId(node.name, column.name),
      parents: column.inputs
        .filter((input) => input.node !== node.name)
        .map((input) => columnId(input.node, input.column)),
      title: column.name,
      caption: node.name,
      layer: layerOf(node),
      tone: column.unresolved === undefined ? undefined : ('warn' as const),
      node,
      column,
    })),
  );
}
