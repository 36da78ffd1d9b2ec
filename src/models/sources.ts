import path from 'node:path';
import { type CompileContext, inputsOf } from '../compile/context.js';
import { sourceName } from '../compile/names.js';
import type { SourceNode } from '../compile/nodes.js';
import { failAt } from '../compile/properties.js';
import { slot } from '../compile/slots.js';
import { checksum } from '../core/checksum.js';
import { escapeGlob, literal, relation } from '../core/sql.js';
import { interpolate } from '../project/interpolate.js';
import type { Project } from '../project/load.js';
import type { Properties } from '../project/properties-schema.js';
import { below, type Locator } from '../project/yaml-file.js';

type Source = Properties['sources'][number];
type Age = NonNullable<Source['freshness']>['warn_after'];

export interface SourceTable {
  readonly name: string;
  readonly source: Source;
  readonly table: Source['tables'][number];
  readonly locate: Locator;
}

export function sourceTables(project: Project): SourceTable[] {
  return project.properties.flatMap(({ properties, locate }) =>
    properties.sources.flatMap((source, sourceIndex) =>
      source.tables.map((table, index) => ({
        name: sourceName(source.name, table.name),
        source,
        table,
        locate: below(locate, 'sources', sourceIndex, 'tables', index),
      })),
    ),
  );
}

export function compileSource(declared: SourceTable, context: CompileContext): SourceNode {
  const { name, source, table, locate } = declared;
  const files = filesOf(declared, context.project);
  const qualified = `${source.schema ?? source.name}.${table.identifier ?? table.name}`;
  const built = files ? undefined : context.names.find(qualified);
  const text = files ? readerSql(files, declared) : built ? slot(built) : relation(qualified);
  const { dependsOn, volatile } = inputsOf(name, text, context);

  const levels = [table, table.config, source, source.config];
  const freshness = levels.find((level) => level?.freshness !== undefined)?.freshness;
  const loadedAt = levels.find((level) => level?.loaded_at_field)?.loaded_at_field;
  if (freshness && !loadedAt && !files) failAt(locate('name'), 'freshness of a table needs loaded_at_field');
  return {
    kind: 'source',
    name,
    file: locate().file,
    fqn: ['source', source.name, table.name],
    tags: [...new Set(levels.flatMap((level) => level?.tags ?? []))],
    sql: { text },
    path: files,
    freshness: freshness
      ? {
          loadedAt,
          filter: freshness.filter,
          warnAfterMs: milliseconds(freshness.warn_after),
          errorAfterMs: milliseconds(freshness.error_after),
        }
      : undefined,
    dependsOn,
    volatile: volatile || !built,
    checksum: checksum(text.replace(escapeGlob(context.project.dir), '')),
    description: table.description,
    documentedColumns: table.columns,
  };
}

function filesOf({ source, table, locate }: SourceTable, project: Project): string | undefined {
  const written =
    table.path ?? table.external?.location ?? source.path?.replaceAll('{name}', table.identifier ?? table.name);
  if (written === undefined) return undefined;
  const glob = String(interpolate({ data: written, locate: below(locate, 'path') }, project.target.vars).data);
  return path.isAbsolute(glob) ? glob : path.join(escapeGlob(project.dir), glob);
}

function readerSql(files: string, { table, locate }: SourceTable): string {
  const format = table.format ?? /\.(parquet|csv|tsv)(\.gz)?$/i.exec(files)?.[1]?.toLowerCase();
  if (!format) failAt(locate('path'), 'the path ends in neither .parquet nor .csv; set format');
  const shared = `${literal(files)}, union_by_name = true, hive_partitioning = ${table.hive_partitioning}`;
  if (format === 'parquet') return `read_parquet(${shared})`;
  const types = table.columns.flatMap(({ name, data_type }) =>
    data_type ? [`${literal(name)}: ${literal(data_type)}`] : [],
  );
  // By default, DuckDB looks only at a sample, may skip leading rows, and guesses the order of day and month.
  const careful = "header = true, skip = 0, sample_size = -1, dateformat = '%Y-%m-%d'";
  return `read_csv(${shared}, ${careful}${types.length > 0 ? `, types = {${types.join(', ')}}` : ''})`;
}

const PERIODS = { minute: 60_000, hour: 3_600_000, day: 86_400_000 } as const;

function milliseconds(age: Age): number | undefined {
  return age ? age.count * PERIODS[age.period] : undefined;
}
