import { groupBy } from '../core/collections.js';
import type { Position } from '../core/diagnostics.js';
import type { ChartProperties, EndpointProperties, ExposureProperties } from '../project/exposure-schema.js';
import { below, type Locator } from '../project/yaml-file.js';
import type { CompileContext } from './context.js';
import { isBuilt, type Node } from './nodes.js';

/** `model` is a full `schema.name`. */
export type Chart = ChartProperties & { readonly locate: Locator };
export type Endpoint = EndpointProperties & { readonly locate: Locator };

/** Something outside the project that reads its models, as in dbt. Bluebill itself serves its charts and endpoints. */
export interface Exposure extends Omit<ExposureProperties, 'charts' | 'endpoints' | 'depends_on'> {
  readonly file: string;
  readonly charts: readonly Chart[];
  readonly endpoints: readonly Endpoint[];
  readonly dependsOn: readonly string[];
}

export function compileExposures(nodes: readonly Node[], { project, names, problems }: CompileContext): Exposure[] {
  const declared = new Map<string, string>();
  function declare(what: string, at: Position): void {
    const twin = declared.get(what);
    if (twin) problems.add(at, `${what} is already declared in ${twin}`);
    declared.set(what, at.file);
  }
  const resolve = (written: string, at: Position): string =>
    problems.attempt(() => names.resolveCall(written, at) ?? names.resolve(written, at)) ?? written;

  function located<Reader extends { model: string }>(reader: Reader, locate: Locator): Reader & { locate: Locator } {
    const model = resolve(reader.model, locate('model'));
    const node = nodes.find(({ name }) => name === model);
    if (node && (!isBuilt(node) || ('config' in node && !node.config.enabled)))
      problems.add(locate('model'), `${model} is never published; name an enabled table or view`);
    return { ...reader, model, locate };
  }

  function compile({ depends_on, ...exposure }: ExposureProperties, locate: Locator): Exposure {
    const charts = exposure.charts.map((chart, index) => located(chart, below(locate, 'charts', index)));
    const endpoints = exposure.endpoints.map((endpoint, index) => located(endpoint, below(locate, 'endpoints', index)));
    declare(`the exposure "${exposure.name}"`, locate('name'));
    for (const endpoint of endpoints) declare(`the endpoint "${endpoint.name}"`, endpoint.locate('name'));
    for (const chart of charts) {
      declare(`the chart "${chart.name}" of ${exposure.name}`, chart.locate('name'));
      if (chart.x === undefined && chart.type === 'line') problems.add(chart.locate('type'), 'a line chart needs x');
      if (chart.x !== undefined && chart.series !== undefined && chart.y.length > 1)
        problems.add(chart.locate('series'), 'each y already has a colour; use one y, or leave out series');
    }
    const read = depends_on.map((written, index) => resolve(written, locate('depends_on', index)));
    const dependsOn = [...new Set([...read, ...[...charts, ...endpoints].map(({ model }) => model)])];
    return { ...exposure, file: locate().file, charts, endpoints, dependsOn };
  }

  return project.properties.flatMap(({ properties, locate }) =>
    properties.exposures.map((exposure, index) => compile(exposure, below(locate, 'exposures', index))),
  );
}

/** Exposures are no nodes of the graph, so selectors find them through what they read. */
export function withExposures(nodes: readonly Node[], exposures: readonly Exposure[]): Node[] {
  const readers = groupBy(
    exposures.flatMap(({ name, dependsOn }) => dependsOn.map((model) => ({ name, model }))),
    ({ model }) => model,
  );
  return nodes.map((node) => {
    const own = readers.get(node.name);
    return own ? { ...node, exposures: own.map(({ name }) => name) } : node;
  });
}

/** A column that YAML names, and where. */
interface NamedColumn {
  readonly name: string;
  readonly at: Position;
}

export function columnsRead(reader: Chart | Endpoint): NamedColumn[] {
  const under = (key: string, names: readonly (string | undefined)[] = []): NamedColumn[] =>
    names.flatMap((name, index) => (name === undefined ? [] : { name, at: reader.locate(key, index) }));
  if ('unique_key' in reader) return [...under('unique_key', reader.unique_key), ...under('columns', reader.columns)];
  const measures = reader.y.map(({ name }) => name);
  return [
    ...(['x', 'series', 'split_by'] as const).flatMap((key) => under(key, [reader[key]])),
    ...under('y', measures),
  ];
}
