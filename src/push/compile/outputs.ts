import type { CompiledOutput, CompiledPush } from '../../compile/compiled.js';
import type { CompileContext } from '../../compile/context.js';
import { isBuilt, type Node } from '../../compile/nodes.js';
import { ConfigError } from '../../core/diagnostics.js';
import { interpolate } from '../../project/interpolate.js';
import type { OutputSettings } from '../../project/outputs-schema.js';
import { below, type Locator } from '../../project/yaml-file.js';
import { type OutputRules, sinkOf } from '../sink.js';
import { connectionType } from './connection-ref.js';

export function compileOutputs(
  nodes: readonly Node[],
  pushes: readonly CompiledPush[],
  context: CompileContext,
): CompiledOutput[] {
  const { project, problems } = context;
  const names = new Set(pushes.flatMap(({ documents }) => documents.map(({ name }) => name)));
  const outputs: CompiledOutput[] = [];
  for (const file of project.properties) {
    for (const [index, settings] of file.properties.outputs.entries()) {
      const locate = below(file.locate, 'outputs', index);
      const output = problems.attempt(() => compileOutput(settings, locate, nodes, context));
      if (!output) continue;
      const { name, connection, place } = output;
      const rival = outputs.find((other) => other.isActive && other.connection === connection && other.place === place);
      if (names.has(name)) problems.add(locate('name'), `there is already a ${name}`);
      else if (rival && output.isActive)
        problems.add(locate(), `${rival.name} already writes ${place} on ${connection}`);
      names.add(name);
      outputs.push(output);
    }
  }
  return outputs;
}

function compileOutput(
  settings: OutputSettings,
  locate: Locator,
  nodes: readonly Node[],
  { project, names }: CompileContext,
): CompiledOutput {
  function refuse(key: keyof OutputSettings, message: string): never {
    throw new ConfigError([{ at: locate(key), message }]);
  }
  const { connection_ref: connection, partition_by } = settings;
  const model = names.resolveCall(settings.model, locate('model')) ?? names.resolve(settings.model, locate('model'));
  const node = nodes.find(({ name }) => name === model);
  if (node && !isBuilt(node)) refuse('model', `${model} is never published; push a table or view that reads it`);
  if (node && 'config' in node && !node.config.enabled && settings.enabled) refuse('model', `${model} is disabled`);

  const sinks = project.registry.connectors.filter((connector) => sinkOf(connector)?.outputs);
  const types = sinks.map((sink) => sink.type);
  const type = connectionType(connection, types, locate('connection_ref'), project);
  const own = project.target.connections.get(connection)?.type;
  if (own && own !== type) refuse('connection_ref', `"${connection}" is a ${own} connection, which takes no output`);
  const rules = sinkOf(sinks[types.indexOf(type)])?.outputs as OutputRules;
  for (const key of rules.refusedKeys) {
    if (settings[key]) refuse(key, `${key} does not apply to "${connection}", which is a ${type} connection`);
  }

  const isActive = settings.enabled && own !== undefined;
  const written = { data: settings[rules.placeKey], locate: below(locate, rules.placeKey) };
  const filled = (isActive ? interpolate(written, project.target.vars) : written).data as string | undefined;
  const place = rules.placeOf(filled, model);
  // An incremental model's key need not be unique under delete+insert, and the push says so if it is not.
  const key =
    settings.unique_key ??
    (node?.kind === 'model' && node.config.materialized !== 'snapshot' ? node.config.unique_key : []);
  if (rules.needsKey && key.length === 0 && (node || model.startsWith('ops.')))
    refuse('model', `rows are updated by key, and ${model} declares none; give this output a unique_key`);
  const granularity = partition_by?.granularity ?? rules.defaultGranularity;
  const output = {
    name: `push.${settings.name}`,
    inputs: [model],
    checksum: `${connection}/${place}`,
    file: locate().file,
    description: settings.description,
    model,
    connection,
    isActive,
    kind: rules.kind,
    place,
    key,
    columns: settings.columns,
    columnTypes: settings.column_types ?? {},
    partition: partition_by && { field: partition_by.field, granularity, fileSpanMs: partition_by.file_span },
    everyMs: settings.every ?? 0,
  };
  for (const [when, setting, message] of rules.problems(output)) if (when) refuse(setting, message);
  return output;
}
