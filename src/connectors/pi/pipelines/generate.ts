import { z } from 'zod';
import { ConfigError, plural } from '../../../core/diagnostics.js';
import { list, positiveCount, regex } from '../../../core/scalars.js';
import type { TextTable } from '../../../core/session.js';
import { didYouMean } from '../../../core/suggest.js';
import type { DeclaredConnection } from '../../../project/connection.js';
import type { Project } from '../../../project/load.js';
import type { Target } from '../../../project/profiles.js';
import { validate } from '../../../project/validate.js';
import { readYaml } from '../../../project/yaml-file.js';
import type { CommandCall, CommandResult } from '../../connector.js';
import { connect } from '../connect.js';
import type { PiConnection } from '../settings.js';
import { type Assignment, GROUPINGS, type Grouping, volumeOf } from './assign.js';
import { groupingOf, type PlanRequest, pipelineFeeds, planPipelines } from './plan.js';
import { pipelineFiles, writeFiles } from './write.js';

interface GenerateFlags {
  readonly by?: Grouping;
  readonly maxTags?: string;
  readonly maxValues?: string;
  readonly plantRegex?: string;
  readonly list?: string;
  readonly connection?: string;
  readonly dryRun?: boolean;
}

const USUAL = { tags: 50, values: 1_000_000, plantRegex: '^([^_.: -]+)[_.: -]' } as const;

export async function generate(
  project: Project,
  { args, flags, signal }: CommandCall<GenerateFlags>,
): Promise<CommandResult> {
  const { dir, feeds, target } = project;
  const declared = chooseConnection(target, flags.connection);
  const lastGrouping = pipelineFeeds(feeds, declared.name)
    .map((feed) => groupingOf(feed).by)
    .findLast(Boolean);
  const request = requestOf(args, flags, lastGrouping);

  const { server, close } = await connect(declared.resolve() as PiConnection, dir, signal);
  const { pipelines, warnings } = await planPipelines(server, feeds, declared.name, request).finally(close);
  const files = pipelineFiles(project, declared.name, request.by, pipelines);
  if (!flags.dryRun) writeFiles(dir, files);

  const listed = pipelines.map(({ name, group, kept, added }) => ({
    name,
    group,
    kept: kept.map((tag) => tag.name),
    added: added.map((tag) => tag.name),
  }));
  const added = plural(pipelines.flatMap((pipeline) => pipeline.added).length, 'new tag');
  return {
    json: { dry_run: flags.dryRun ?? false, pipelines: listed, files: [...files.keys()] },
    warnings,
    table: pipelines.length > 0 ? table(pipelines, request.by) : undefined,
    summary: `${added}. ${flags.dryRun ? 'Would write' : 'Wrote'} ${plural(files.size, 'file')}.`,
  };
}

function chooseConnection({ name, connections }: Target, wanted: string | undefined): DeclaredConnection {
  const all = [...connections.values()].filter(({ type }) => type === 'pi');
  const names = all.map((connection) => connection.name);
  const [chosen, ...others] = all.filter((connection) => wanted === undefined || connection.name === wanted);
  if (others.length > 0) throw new ConfigError(`pass --connection with one of: ${names.join(', ')}`);
  if (chosen) return chosen;
  const advice = wanted === undefined ? '; add one to profiles.yml' : ` "${wanted}"${didYouMean(wanted, names)}`;
  throw new ConfigError(`target ${name} has no pi connection${advice}`);
}

function requestOf(patterns: readonly string[], flags: GenerateFlags, last: Grouping | undefined): PlanRequest {
  const given = { list: flags.list, volume: flags.maxValues, plant: flags.plantRegex, count: undefined };
  const implied = GROUPINGS.filter((each) => given[each] !== undefined);
  const by = flags.by ?? implied[0] ?? last ?? 'count';
  if (implied.some((each) => each !== by)) {
    throw new ConfigError('--list goes with --by list, --max-values with volume, and --plant-regex with plant');
  }
  if (by === 'list' && (!flags.list || patterns.length > 0)) {
    throw new ConfigError('grouping by list takes its tags from --list FILE alone; for other tags, pass another --by');
  }
  if (by !== 'list' && patterns.length === 0) throw new ConfigError('name the tags to read, or "*" for all of them');
  const plantRegex = flags.plantRegex ?? USUAL.plantRegex;
  if (!regex.safeParse(plantRegex).success || new RegExp(`${plantRegex}|`).exec('')?.length !== 2) {
    throw new ConfigError('--plant-regex takes a regular expression with one group, such as "^(\\w+?)_"');
  }
  return {
    by,
    wanted: flags.list ? readList(flags.list) : patterns.map((pattern) => ({ pattern })),
    plantRegex: new RegExp(plantRegex),
    limits: {
      tags: limit('--max-tags', flags.maxTags) ?? (by === 'count' ? USUAL.tags : Infinity),
      volume: limit('--max-values', flags.maxValues) ?? USUAL.values,
    },
  };
}

function limit(flag: string, written: string | undefined): number | undefined {
  const { data, success } = positiveCount.optional().safeParse(written);
  if (!success) throw new ConfigError(`${flag} takes a whole number, 1 or more`);
  return data;
}

function readList(file: string): PlanRequest['wanted'] {
  const groups = z.record(z.string(), list, 'expected group names, each with a list of tags');
  return Object.entries(validate(groups, readYaml('.', file))).flatMap(([group, patterns]) =>
    patterns.map((pattern) => ({ pattern, group })),
  );
}

function table(pipelines: readonly Assignment[], by: Grouping): TextTable {
  const numbers = ['tags', 'new', ...(by === 'volume' ? ['values a day'] : [])];
  const columns = [
    ...['pipeline', 'group'].map((name) => ({ name, type: 'VARCHAR' })),
    ...numbers.map((name) => ({ name, type: 'BIGINT' })),
  ];
  const rows = pipelines.map(({ name, group = '', kept, added }) =>
    [name, group, kept.length + added.length, added.length, volumeOf([...kept, ...added])]
      .slice(0, columns.length)
      .map(String),
  );
  return { columns, rows };
}
