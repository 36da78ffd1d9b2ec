import type { CompiledOutput, CompiledPush } from '../../compile/compiled.js';
import type { CompileContext } from '../../compile/context.js';
import { isBuilt, type Node } from '../../compile/nodes.js';
import { ConfigError } from '../../core/diagnostics.js';
import { splitName } from '../../core/sql.js';
import { interpolate } from '../../project/interpolate.js';
import type { OutputSettings } from '../../project/outputs-schema.js';
import { below, type Locator } from '../../project/yaml-file.js';
import { OUTPUT_KINDS, type OutputKind } from '../connections.js';
import { connectionType } from './connection-ref.js';

const POSTGRES_TABLE = /^[^.\0]+\.[^.\0]+$/;
const FOLDER_NAME = /^(?!\.+$)[^\\=\p{Cc}]+$/u;
export const LONGEST_POSTGRES_NAME = 63;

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

  const type = connectionType(connection, [...OUTPUT_KINDS.keys()], locate('connection_ref'), project);
  const own = project.target.connections.get(connection)?.type;
  if (own && own !== type) refuse('connection_ref', `"${connection}" is a ${own} connection, which takes no output`);
  const kind = OUTPUT_KINDS.get(type) as OutputKind;
  for (const key of kind === 'lake' ? (['table', 'column_types'] as const) : (['path'] as const)) {
    if (settings[key]) refuse(key, `${key} does not apply to "${connection}", which is a ${type} connection`);
  }

  const isActive = settings.enabled && own !== undefined;
  const placeKey = kind === 'lake' ? 'path' : 'table';
  const written = { data: settings[placeKey], locate: below(locate, placeKey) };
  const filled = (isActive ? interpolate(written, project.target.vars) : written).data as string | undefined;
  const place = kind === 'lake' ? lakePath(filled, model) : postgresTable(filled, model);
  if (kind === 'lake' && !place.split('/').every((folder) => FOLDER_NAME.test(folder)))
    refuse(
      'path',
      'expected folder names with / between them, such as aggregated/daily_revenue, and without ".." or "="',
    );
  const isTooLong = place.split('.').some((part) => Buffer.byteLength(part) > LONGEST_POSTGRES_NAME);
  if (kind === 'postgres' && isActive && (!POSTGRES_TABLE.test(place) || isTooLong))
    refuse('table', `expected schema.table, each of up to ${LONGEST_POSTGRES_NAME} bytes`);

  // An incremental model's key need not be unique under delete+insert, and the push says so if it is not.
  const key =
    settings.unique_key ??
    (node?.kind === 'model' && node.config.materialized !== 'snapshot' ? node.config.unique_key : []);
  if (kind === 'postgres' && key.length === 0 && (node || model.startsWith('ops.')))
    refuse('model', `rows are updated by key, and ${model} declares none; give this output a unique_key`);
  const granularity = partition_by?.granularity ?? (kind === 'lake' ? 'day' : 'month');
  if (kind === 'postgres' && (granularity !== 'month' || partition_by?.file_span))
    refuse('partition_by', 'a PostgreSQL table is partitioned by month, and has no file_span');
  return {
    name: `push.${settings.name}`,
    file: locate().file,
    description: settings.description,
    model,
    connection,
    isActive,
    kind,
    place,
    key,
    columns: settings.columns,
    columnTypes: settings.column_types ?? {},
    partition: partition_by && { field: partition_by.field, granularity, fileSpanMs: partition_by.file_span },
    everyMs: settings.every ?? 0,
  };
}

function lakePath(written: string | undefined, model: string): string {
  return written?.replace(/\/$/, '') ?? splitName(model).join('/');
}

function postgresTable(written: string | undefined, model: string): string {
  return written?.includes('.') ? written : `public.${written ?? splitName(model)[1]}`;
}
