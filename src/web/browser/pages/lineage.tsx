import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { messageOf } from '../../../core/diagnostics.js';
import type { CatalogueNode } from '../../../ops/catalogue/schema.js';
import { useCatalogue } from '../api.js';
import { counted, grouped } from '../format.js';
import { GraphView } from '../graph/graph.js';
import { layerOf, lineageOf, nodeShape, searchNodes, select } from '../graph/select.js';
import { Badge, Empty, Loaded, Notice, Page } from '../parts/basics.js';
import { Chips, Form } from '../parts/filters.js';
import { type Results, troubleOf, useResults } from '../parts/results.js';
import { changed, go, href, type Place } from '../router.js';

const LAYERS = ['feed', 'bronze', 'standard', 'silver', 'gold', 'model', 'reference', 'push', 'exposure'];

export function LineagePage({ query }: Place): VNode {
  return (
    <Page title="Lineage">
      <Loaded answer={useCatalogue()}>{({ nodes }) => <Explorer nodes={nodes} query={query} />}</Loaded>
    </Page>
  );
}

function selection(
  nodes: readonly CatalogueNode[],
  selector: string,
  results: Results,
): { shown: CatalogueNode[]; error?: string } {
  try {
    return { shown: select(nodes, selector, new Map(Array.from(results, ([name, { status }]) => [name, status]))) };
  } catch (error) {
    return { shown: [...nodes], error: messageOf(error) };
  }
}

function Explorer({ nodes, query }: { nodes: readonly CatalogueNode[]; query: URLSearchParams }): VNode {
  const [selector, focus, chosen] = ['select', 'focus', 'node'].map((name) => query.get(name) ?? undefined);
  const [search, setSearch] = useState('');
  const results = useResults();
  const { shown, error } = useMemo(() => selection(nodes, selector ?? '', results), [nodes, selector, results]);
  const shapes = useMemo(() => {
    const all = shown.map((node) => ({ ...nodeShape(node), tone: troubleOf(node, results), node, name: node.name }));
    return focus ? lineageOf(all, focus) : all;
  }, [shown, focus, results]);
  const found = useMemo(
    () =>
      searchNodes(
        shapes.map(({ node }) => node),
        search,
      ),
    [shapes, search],
  );
  const node = shapes.find(({ id }) => id === chosen)?.node;
  const lit = useMemo(() => {
    const names = node ? lineageOf(shapes, node.name) : search.trim() ? found : undefined;
    return names && new Set(names.map(({ name }) => name));
  }, [shapes, node, found, search]);
  const choose = (name?: string): void => go(changed({ node: name }), { replace: true });
  // Each Enter goes on to the next match.
  const nextMatch = (): void =>
    choose(found[(found.findIndex(({ name }) => name === chosen) + 1) % found.length]?.name);

  return (
    <>
      <div class="toolbar">
        <Form onSubmit={nextMatch}>
          <input
            type="search"
            aria-label="Find a node"
            placeholder="Find a node"
            onInput={({ currentTarget }) => {
              setSearch(currentTarget.value);
              choose();
            }}
          />
        </Form>
        <Form onSubmit={(values) => go(changed({ select: values.select?.trim(), focus: null }))}>
          <input
            key={selector}
            name="select"
            class="grow"
            aria-label="Selector"
            placeholder="A selector, such as +gold.revenue or tag:billing --exclude bronze"
            defaultValue={selector}
          />
          <button type="submit">Select</button>
        </Form>
        <Chips filters={{ focus }} />
        <span class="note" role="status">
          {search.trim() && `${counted(found.length, 'match', 'matches')} · `}
          {shapes.length < nodes.length && `${grouped(shapes.length)} of `}
          {counted(nodes.length, 'node')}
        </span>
      </div>
      {error && <Notice tone="bad">{error}</Notice>}
      <div class="card canvas">
        {shapes.length > 0 ? (
          <GraphView
            label="Lineage"
            fillsPage
            {...{ shapes, chosen, lit }}
            onChoose={choose}
            onOpen={(name) => go(href('node', name))}
          />
        ) : (
          <Empty
            icon="lineage"
            title={nodes.length > 0 ? 'Nothing is selected' : 'This project has no feeds or models yet'}
          />
        )}
        {node ? (
          <Panel node={node} results={results} />
        ) : (
          <ul class="legend">
            {LAYERS.filter((layer) => shapes.some((shape) => shape.layer === layer)).map((layer) => (
              <li key={layer} class={`layer-${layer}`}>
                <i />
                {layer}
              </li>
            ))}
          </ul>
        )}
      </div>
    </>
  );
}

function Panel({ node, results }: { node: CatalogueNode; results: Results }): VNode {
  const status = results.get(node.name)?.status;
  const failing = node.tests.filter(({ name }) => results.get(name)?.status === 'fail');
  return (
    <section class="panel" aria-label="The chosen node">
      <div>
        <p class={`named layer-${layerOf(node)}`}>
          <i />
          <strong>{node.name}</strong>{' '}
          <span class="faint">
            {node.caption} · {counted(node.columns.length, 'column')} · {counted(node.tests.length, 'test')}
          </span>
        </p>
        <p class="soft" title={node.description}>
          {node.description}
        </p>
      </div>
      <div class="actions">
        <a class="button primary" href={href('node', node.name)}>
          Open
        </a>
        <a class="button" href={changed({ focus: node.name, select: null })}>
          Only its lineage
        </a>
        {failing.length > 0 ? (
          <Badge status="fail">{counted(failing.length, 'test fails', 'tests fail')}</Badge>
        ) : (
          status && <Badge status={status} />
        )}
      </div>
    </section>
  );
}
