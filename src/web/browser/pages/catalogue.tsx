import type { VNode } from 'preact';
import { groupBy } from '../../../core/collections.js';
import type { CatalogueNode } from '../../../ops/catalogue/schema.js';
import { useCatalogue } from '../api.js';
import { bareName } from '../format.js';
import { layerOf } from '../graph/select.js';
import { Badge, Count, Empty, Loaded, Page, Tabs } from '../parts/basics.js';
import { troubleOf, useResults } from '../parts/results.js';
import { Table } from '../parts/table.js';
import { changed, go, href, type Place } from '../router.js';

const schemaOf = ({ name }: CatalogueNode): string => name.split(/[.:]/)[0] ?? '';

// The tables that people query come first, and their sources last.
const FIRST = ['gold', 'silver'];
const LAST = ['standard', 'bronze', 'feed', 'ops'];

function placeOf(schema: string): number {
  return FIRST.includes(schema) ? FIRST.indexOf(schema) - FIRST.length : LAST.indexOf(schema) + 1;
}

export function CataloguePage({ query }: Place): VNode {
  const results = useResults();
  const [search, schema] = [query.get('search') ?? '', query.get('schema') ?? 'all'];
  const words = search.toLowerCase().split(/\s+/);
  const isFound = ({ name, description, tags }: CatalogueNode): boolean =>
    words.every((word) => [name, description, ...tags].join(' ').toLowerCase().includes(word));
  return (
    <Page title="Catalogue" note="Everything that this project is made of.">
      <Loaded answer={useCatalogue()}>
        {({ nodes }) => {
          const schemas = [...groupBy(nodes, schemaOf)].sort(
            ([a], [b]) => placeOf(a) - placeOf(b) || a.localeCompare(b),
          );
          const rows = schemas
            .filter(([name]) => schema === 'all' || name === schema)
            .flatMap(([, members]) =>
              members.filter(isFound).sort((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true })),
            );
          return (
            <>
              <div class="toolbar">
                <input
                  type="search"
                  aria-label="Filter"
                  placeholder="Name, description or tag"
                  defaultValue={search}
                  onInput={({ currentTarget }) => go(changed({ search: currentTarget.value }), { replace: true })}
                />
                <Tabs
                  label="Schema"
                  tabs={['all', ...schemas.map(([name]) => name)].map((name) => [
                    name,
                    changed({ schema: name === 'all' ? null : name }),
                  ])}
                  current={schema}
                />
              </div>
              <div class="card">
                {rows.length === 0 ? (
                  <Empty
                    icon="catalogue"
                    title={nodes.length > 0 ? 'Nothing fits' : 'This project has no feeds or models yet'}
                  />
                ) : (
                  <Table
                    rows={rows}
                    fields={[
                      [
                        'Name',
                        (node) => (
                          <a class={`named layer-${layerOf(node)}`} href={href('node', node.name)}>
                            <i />
                            <span class="faint">{node.name.slice(0, schemaOf(node).length + 1)}</span>
                            {bareName(node.name)}
                          </a>
                        ),
                      ],
                      [
                        'Kind',
                        (node) => (
                          <>
                            {node.caption} {troubleOf(node, results) === 'bad' && <Badge status="fail">failing</Badge>}
                          </>
                        ),
                      ],
                      ['Description', ({ description }) => <span class="soft">{description}</span>, 'text'],
                      ['Columns', ({ columns }) => <Count value={columns.length} />, 'number'],
                      ['Tests', ({ tests }) => <Count value={tests.length} />, 'number'],
                    ]}
                  />
                )}
              </div>
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
