import path from 'node:path';
import type { CompiledProject } from '../../compile/compiled.js';
import { queriesOf } from '../../compile/lineage/nodes.js';
import { parseQueries } from '../../compile/lineage/parse.js';
import { isTest, materialization, type Node, type TestNode } from '../../compile/nodes.js';
import { groupBy } from '../../core/collections.js';
import { redact } from '../../core/secrets.js';
import { splitName } from '../../core/sql.js';
import { withSandbox } from '../../store/open.js';
import { catalogueColumns } from './columns.js';
import { bareNode, exposureNode, facts, feedNode, feedNodeName, outputNodes, pushNodes } from './ends.js';
import { type KnownColumns, withUnpublished } from './known-columns.js';
import type { Catalogue, CatalogueNode } from './schema.js';

/** Everything that a project is made of, from its feeds to its pushes, with the lineage of each column. */
export async function buildCatalogue(
  compiled: CompiledProject,
  published: KnownColumns,
  signal?: AbortSignal,
): Promise<Catalogue> {
  const { project, graph, functionsSql, exposures } = compiled;
  const columns = await withSandbox(
    { target: project.target, projectDir: project.dir, functionsSql, signal },
    async (sandbox) =>
      catalogueColumns(
        graph,
        await withUnpublished(published, sandbox, compiled),
        await parseQueries(sandbox, graph.nodes.flatMap(queriesOf)),
      ),
  );
  const tests = groupBy(
    graph.nodes.filter(isTest).flatMap((test) => test.subjects.map((subject) => ({ subject, test }))),
    ({ subject }) => subject,
  );
  const own = graph.nodes.flatMap((node) =>
    isTest(node)
      ? []
      : {
          ...entryOf(node),
          columns: columns.get(node.name) ?? [],
          tests: (tests.get(node.name) ?? []).map(({ test }) => ({
            name: test.name,
            type: typeOf(test),
            file: test.file,
          })),
        },
  );
  const ends = [
    ...pushNodes(compiled),
    ...outputNodes(compiled, columns),
    ...exposures.map((exposure) => exposureNode(exposure, columns)),
  ];
  const ops = new Set([...own, ...ends].flatMap(({ reads }) => reads).filter((name) => splitName(name)[0] === 'ops'));
  const nodes = [
    ...project.feeds.map((feed) => feedNode(feed, project)),
    ...Array.from(ops, (name) => ({ ...bareNode(name, 'ops'), caption: 'ledger', columns: columns.get(name) ?? [] })),
    ...own,
    ...ends,
  ];
  const catalogue = { project: path.basename(project.dir), target: project.target.name, nodes };
  // A source's path may come from a variable that holds a secret.
  return JSON.parse(JSON.stringify(catalogue, (_key, value) => (typeof value === 'string' ? redact(value) : value)));
}

function typeOf(test: TestNode): string {
  return test.kind === 'test' ? (test.generic ?? 'singular') : 'unit';
}

function entryOf(node: Exclude<Node, TestNode>): Omit<CatalogueNode, 'columns' | 'tests'> {
  const depends_on = node.kind === 'bronze' ? [feedNodeName(node.feed)] : [...node.dependsOn];
  // A model that reads ops.files waits for every feed, without reading any.
  const isRead = (name: string): boolean =>
    node.kind !== 'model' || !/^(bronze|standard)\./.test(name) || node.sql.text.toLowerCase().includes(name);
  const [feed] = node.kind === 'silver' ? node.feeds : node.kind === 'standard' ? [node.feed] : [];
  const cdc = feed?.contract.cdc;
  return {
    name: node.name,
    kind: node.kind,
    caption: materialization(node),
    file: node.file,
    fqn: [...node.fqn],
    tags: [...node.tags],
    description: node.description,
    config: 'config' in node ? node.config : undefined,
    facts: facts({
      Mode: cdc?.mode,
      Key: cdc?.key.join(', '),
      'Sequence by': cdc?.sequence_by.join(', '),
      'Deleted when': cdc?.deleted_when,
    }),
    depends_on,
    reads: depends_on.filter(isRead),
  };
}
