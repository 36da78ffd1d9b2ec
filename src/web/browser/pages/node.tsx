import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { CatalogueNode, Code } from '../../../ops/catalogue/schema.js';
import { useApi, useCatalogue } from '../api.js';
import { duration, sentence } from '../format.js';
import { GraphView } from '../graph/graph.js';
import { lineageOf, nodeShape } from '../graph/select.js';
import { Badge, Card, Count, Empty, Facts, Loaded, Notice, Page, Tabs, toneOf, When } from '../parts/basics.js';
import { CodeCard } from '../parts/code.js';
import { Icon } from '../parts/icon.js';
import { type Results, useResults } from '../parts/results.js';
import { Table } from '../parts/table.js';
import { go, href, type Place } from '../router.js';
import { Columns } from './columns.js';

const TABS = ['columns', 'tests', 'neighbours', 'source', 'compiled'] as const;

export function NodePage({ subject = '', query }: Place): VNode {
  const catalogue = useCatalogue();
  const results = useResults();
  const node = catalogue.data?.nodes.find(({ name }) => name === subject);
  const tab = TABS.find((name) => name === query.get('tab')) ?? (node?.columns.length === 0 ? 'neighbours' : 'columns');
  const lineage = (
    <a class="button" href={href('lineage', undefined, { focus: subject, node: subject })}>
      <Icon name="lineage" />
      Show in lineage
    </a>
  );
  return (
    <Page title={subject} note={node?.description} actions={node && lineage}>
      <Loaded answer={catalogue}>
        {({ nodes }) =>
          node ? (
            <>
              <Overview node={node} results={results} />
              <Tabs
                label="Parts"
                tabs={TABS.map((name) => [sentence(name), href('node', subject, { tab: name })])}
                current={sentence(tab)}
              />
              {tab === 'columns' && <Columns nodes={nodes} node={node} chosen={query.get('column') ?? undefined} />}
              {tab === 'tests' && <Tests node={node} results={results} />}
              {tab === 'neighbours' && <Neighbours nodes={nodes} name={subject} />}
              {(tab === 'source' || tab === 'compiled') && (
                <Sources name={subject} part={tab} line={Number(query.get('line'))} />
              )}
            </>
          ) : (
            <div class="card">
              <Empty icon="search" title="The project has no such node">
                See the <a href={href('catalogue')}>catalogue</a>.
              </Empty>
            </div>
          )
        }
      </Loaded>
    </Page>
  );
}

function Overview({ node, results }: { node: CatalogueNode; results: Results }): VNode {
  const last = results.get(node.name);
  const ran = last && (
    <>
      <Badge status={last.status} />{' '}
      <a href={href('runs', last.run_id)}>
        <When time={last.started_at} />
      </a>
      , in {duration(last.seconds)}
    </>
  );
  const entries = [
    ['Kind', node.caption],
    ['File', node.file],
    ['Tags', node.tags.join(', ')],
    ...Object.entries(node.facts),
    ['Last work', ran],
  ] as const;
  return (
    <>
      {last?.message && toneOf(last.status) === 'bad' && (
        <Notice tone="bad">
          <pre>{last.message}</pre>
        </Notice>
      )}
      <div class="card">
        <Facts entries={entries.filter(([, value]) => value)} />
      </div>
    </>
  );
}

function Tests({ node, results }: { node: CatalogueNode; results: Results }): VNode {
  const rows = node.tests.map((test) => ({ ...test, result: results.get(test.name) }));
  return (
    <div class="card">
      {rows.length === 0 ? (
        <Empty title="It has no tests" />
      ) : (
        <Table
          rows={rows}
          fields={[
            [
              'Test',
              ({ name, file }) => (
                <>
                  {name}
                  <span class="block faint">{file}</span>
                </>
              ),
              'text',
            ],
            ['Kind', ({ type }) => type],
            ['Last result', ({ result }) => (result ? <Badge status={result.status} /> : <span class="faint">–</span>)],
            ['Failing rows', ({ result }) => <Count value={result?.failures ?? null} />, 'number'],
          ]}
        />
      )}
    </div>
  );
}

function Neighbours({ nodes, name }: { nodes: readonly CatalogueNode[]; name: string }): VNode {
  const shapes = useMemo(() => lineageOf(nodes.map(nodeShape), name, 1), [nodes, name]);
  const open = (id?: string): void => void (id && go(href('node', id, { tab: 'neighbours' })));
  return (
    <Card title="What it reads, and what reads it">
      <GraphView label="Neighbours" shapes={shapes} marked={name} onOpen={open} />
    </Card>
  );
}

function Sources({ name, part, line }: { name: string; part: 'source' | 'compiled'; line: number }): VNode {
  return (
    <Loaded answer={useApi<Code>(`api/code/${encodeURIComponent(name)}`)}>
      {({ files, compiled }) => {
        const shown = part === 'source' ? files : compiled ? [{ file: 'Compiled SQL', text: compiled }] : [];
        if (shown.length === 0)
          return (
            <div class="card">
              <Empty title={`It has no ${part === 'source' ? 'source to show' : 'SQL'}`} />
            </div>
          );
        return shown.map(({ file, text }) => <CodeCard key={file} title={file} text={text} line={line} />);
      }}
    </Loaded>
  );
}
