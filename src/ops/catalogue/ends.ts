import type { CompiledProject } from '../../compile/compiled.js';
import { columnsRead, type Exposure } from '../../compile/exposures.js';
import { sameName } from '../../compile/lineage/relation.js';
import { groupBy } from '../../core/collections.js';
import { splitName } from '../../core/sql.js';
import type { Feed } from '../../project/feeds.js';
import type { Project } from '../../project/load.js';
import type { CatalogueColumn, CatalogueNode } from './schema.js';

// What stands at either end of the graph without being a node of it: feeds, pushes, reconciliations and exposures.

type Columns = ReadonlyMap<string, readonly CatalogueColumn[]>;

export function bareNode(name: string, kind: CatalogueNode['kind'], reads: readonly string[] = []): CatalogueNode {
  const fqn = [kind, name.slice(kind.length + 1)];
  const inputs = { depends_on: [...reads], reads: [...reads] };
  return { name, kind, caption: kind, file: '', fqn, tags: [], facts: {}, ...inputs, columns: [], tests: [] };
}

export function facts(entries: Readonly<Record<string, string | undefined>>): Record<string, string> {
  return Object.fromEntries(Object.entries(entries).flatMap(([name, value]) => (value ? [[name, value]] : [])));
}

function connectionType({ target }: Project, name: string): string {
  return target.connections.get(name)?.type ?? name;
}

/** The colon keeps these names apart from every `schema.name`. */
export function feedNodeName({ name }: Feed): string {
  return `feed:${name}`;
}

export function feedNode(feed: Feed, project: Project): CatalogueNode {
  const { connection, document, description } = feed.source;
  return {
    ...bareNode(feedNodeName(feed), 'feed'),
    caption: connectionType(project, connection.connection_ref),
    file: feed.inSource().file,
    description: description ?? feed.contract.description,
    facts: facts({
      Connection: connection.connection_ref,
      Path: document.path,
      Format: document.format,
      Entity: feed.contract.entity_code,
      Enabled: feed.enabled ? undefined : 'no',
    }),
  };
}

export function pushNodes({ pushes, project }: CompiledProject): CatalogueNode[] {
  return pushes.flatMap(({ documents, file, settings }) =>
    documents.map(({ name, document, inputs }) => {
      const fields = project.feeds
        .filter((feed) => feed.document === splitName(document)[1])
        .flatMap((feed) => feed.columns.filter(({ recordType }) => recordType !== undefined));
      const columns = Array.from(
        groupBy(fields, ({ mapping }) => mapping.target_column),
        ([field, [column]]) => ({
          name: field,
          inputs: [{ node: column.listPath ? `${document}_line` : document, column: column.name }],
          is_copy: false,
          rule: 'sent to NetSuite',
        }),
      );
      return {
        ...bareNode(name, 'push', inputs),
        reads: inputs.filter((input) => !input.startsWith('standard.')),
        caption: connectionType(project, settings.connection_ref),
        file,
        description: `Sends ${document} to NetSuite.`,
        facts: { Connection: settings.connection_ref },
        columns,
      };
    }),
  );
}

export function outputNodes({ outputs, reconciliations }: CompiledProject, known: Columns): CatalogueNode[] {
  const activity = (isActive: boolean): string | undefined => (isActive ? undefined : 'no');
  return [
    ...outputs.map(({ name, model, kind, file, description, connection, place, key, columns, isActive }) => ({
      ...bareNode(name, 'push', [model]),
      caption: kind,
      file,
      description,
      facts: facts({
        Connection: connection,
        'Kept in': place,
        Key: key.join(', '),
        'Active in this target': activity(isActive),
      }),
      columns: (known.get(model) ?? [])
        .filter((column) => columns?.some((other) => sameName(other, column.name)) ?? true)
        .map((column) => ({
          name: column.name,
          type: column.type,
          inputs: [{ node: model, column: column.name }],
          is_copy: true,
        })),
    })),
    ...reconciliations.map(({ name, inputs, file, description, connection, tolerance, isActive }) => ({
      ...bareNode(`reconciliation:${name}`, 'reconciliation', inputs),
      file,
      description,
      facts: facts({ Connection: connection, Tolerance: `${tolerance}%`, 'Active in this target': activity(isActive) }),
    })),
  ];
}

export function exposureNode(exposure: Exposure, known: Columns): CatalogueNode {
  const { name, type, file, description, owner, maturity, url, charts, endpoints, dependsOn } = exposure;
  const columns = [...charts, ...endpoints].flatMap((reader) => {
    const isEndpoint = 'unique_key' in reader;
    const named = columnsRead(reader);
    const isRead = (column: CatalogueColumn): boolean =>
      (isEndpoint && !reader.columns) || named.some((other) => sameName(other.name, column.name));
    return (known.get(reader.model) ?? []).filter(isRead).map((column) => ({
      name: `${isEndpoint ? `/${reader.name}` : reader.name}.${column.name}`,
      type: column.type,
      inputs: [{ node: reader.model, column: column.name }],
      is_copy: isEndpoint,
      rule: isEndpoint ? `served at /api/models/${reader.name}` : `in the chart "${reader.label ?? reader.name}"`,
    }));
  });
  return {
    ...bareNode(`exposure:${name}`, 'exposure', dependsOn),
    caption: type,
    file,
    tags: [...(exposure.tags ?? []), ...(exposure.config?.tags ?? [])],
    description,
    facts: facts({ Owner: [owner?.name, owner?.email].filter(Boolean).join(', '), Maturity: maturity, Address: url }),
    columns,
  };
}
