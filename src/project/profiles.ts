import fs from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { ConfigError, Problems } from '../core/diagnostics.js';
import { duration, filledText, positiveCount, strict } from '../core/scalars.js';
import { didYouMean } from '../core/suggest.js';
import { type DeclaredConnection, declareConnection } from './connection.js';
import { interpolate, type Vars } from './interpolate.js';
import type { EngineType, Registry } from './registry.js';
import { validate } from './validate.js';
import { below, readYaml, type YamlFile } from './yaml-file.js';

const PROFILES_FILE = 'profiles.yml';
const DEFAULT_DATA_DIR = 'data';
const anyKeys = z.record(z.string(), z.unknown());

const storeSettings = {
  data_dir: filledText.default(DEFAULT_DATA_DIR).describe('Where raw, the layers and warehouse.duckdb are kept'),
  threads: positiveCount.optional().describe('Models built at once, and threads of the engine'),
  memory_limit: z
    .string()
    .regex(/^\d+(\.\d+)? ?[KMGT]i?B$/i, 'expected a size such as 2GB')
    .optional(),
  grace_period: duration.prefault('24h').describe('How long replaced Parquet files stay for open readers'),
  vars: anyKeys.optional(),
  connections: anyKeys.optional(),
};

export function targetSchema({ type, settings }: EngineType): z.ZodObject<typeof storeSettings> {
  return strict({ type: z.literal(type), ...storeSettings, ...settings });
}

export const profileSchema = strict({
  target: filledText.optional().describe('The output used without --target'),
  vars: anyKeys.nullish(),
  outputs: z.record(z.string(), anyKeys),
});

export interface Target {
  readonly name: string;
  readonly type: string;
  /** What its type's `configure` gave. */
  readonly engine: object;
  /** Absolute. */
  readonly dataDir: string;
  /** Its folder may be another target's store, if neither of the two has it only by default. */
  readonly hasDataDir: boolean;
  readonly siblingsByDefault: readonly string[];
  /** The one that a command takes without --target, as far as that can be told, and the profile's others. */
  readonly defaultName?: string;
  readonly siblings: readonly string[];
  /** The data folder of each of those, unless it takes a variable that is not set. */
  readonly siblingDirs: ReadonlyMap<string, string>;
  /** Its store is a clone that lasts for one command. */
  readonly isThrowaway?: boolean;
  readonly threads?: number;
  readonly memoryLimit?: string;
  readonly gracePeriodMs: number;
  readonly vars: Vars;
  readonly connections: ReadonlyMap<string, DeclaredConnection>;
  /** Connections that are declared wrongly. They are reported once, not again at each use. */
  readonly brokenConnections: ReadonlySet<string>;
}

export interface TargetChoice {
  readonly target?: string;
  readonly vars?: Vars;
}

export function readTarget(
  dir: string,
  choice: TargetChoice,
  { connectors, engines }: Registry,
  problems: Problems,
): Target {
  const { data, locate } = onlyProfile(dir);
  const profile = validate(profileSchema, { data, locate });
  const names = Object.keys(profile.outputs);
  const byDefault = (): string =>
    String(interpolate({ data: profile.target ?? names[0], locate: below(locate, 'target') }, {}).data);
  const name = choice.target ?? byDefault();
  const declared = profile.outputs[name];
  if (!declared) {
    throw new ConfigError([{ at: locate('outputs'), message: `no target "${name}"${didYouMean(name, names)}` }]);
  }

  const inOutput = below(locate, 'outputs', name);
  const { connections: declaredConnections, ...settings } = declared;
  const profileVars = interpolate({ data: profile.vars ?? {}, locate: below(locate, 'vars') }, {}).data as Vars;
  const filled = interpolate({ data: settings, locate: inOutput }, { ...profileVars, ...choice.vars });
  const { type } = validate(z.looseObject({ type: z.enum(engines.map((each) => each.type)) }), filled);
  const engineType = engines.find((each) => each.type === type) as EngineType;
  const output = validate(targetSchema(engineType), filled);
  const dataDir = path.resolve(dir, output.data_dir);
  const siblings = names.filter((other) => other !== name);
  const vars = { ...profileVars, ...output.vars, ...choice.vars };
  function dirOf(other: string): [string, string][] {
    const written = { data: profile.outputs[other]?.data_dir ?? DEFAULT_DATA_DIR, locate };
    const found = new Problems().attempt(() => interpolate(written, { ...profileVars, ...choice.vars }));
    return found ? [[other, path.resolve(dir, String(found.data))]] : [];
  }

  const connections = new Map<string, DeclaredConnection>();
  const brokenConnections = new Set<string>();
  const inConnections = below(inOutput, 'connections');
  for (const [key, value] of Object.entries(
    validate(anyKeys, { data: declaredConnections ?? {}, locate: inConnections }),
  )) {
    const connection = problems.attempt(() =>
      declareConnection(key, { data: value, locate: below(inConnections, key) }, vars, connectors),
    );
    if (connection) connections.set(key, connection);
    else brokenConnections.add(key);
  }
  return {
    name,
    type,
    engine: engineType.configure(output, { projectDir: dir, dataDir, at: inOutput('data_dir') }),
    dataDir,
    hasDataDir: settings.data_dir !== undefined,
    siblingsByDefault:
      dataDir === path.resolve(dir, DEFAULT_DATA_DIR)
        ? siblings.filter((other) => profile.outputs[other]?.data_dir === undefined)
        : [],
    defaultName: new Problems().attempt(byDefault),
    siblings,
    siblingDirs: new Map(siblings.flatMap(dirOf)),
    threads: output.threads,
    memoryLimit: output.memory_limit,
    gracePeriodMs: output.grace_period,
    vars,
    connections,
    brokenConnections,
  };
}

function onlyProfile(dir: string): YamlFile {
  if (!fs.existsSync(path.join(dir, PROFILES_FILE))) {
    throw new ConfigError(
      `no ${PROFILES_FILE} in ${dir}. Pass --project-dir, or start a project with: bluebill init DIR --template empty`,
    );
  }
  const yaml = readYaml(dir, PROFILES_FILE);
  const [first, ...others] = Object.entries(validate(anyKeys, yaml));
  if (!first || others.length > 0) {
    const message = 'expected one profile: a name with "target" and "outputs" indented under it';
    throw new ConfigError([{ at: yaml.locate(others[0]?.[0] ?? ''), message }]);
  }
  return { data: first[1], locate: below(yaml.locate, first[0]) };
}
