import path from 'node:path';
import { type Diagnostic, Problems } from '../core/diagnostics.js';
import type { Feed, SqlFile } from './feeds.js';
import { listFiles, packageDir, readText } from './files.js';
import type { Vars } from './interpolate.js';
import { loadFeeds } from './load-feeds.js';
import { loadMasters, type Master, masterWarnings } from './masters.js';
import { loadOperations, type Operations } from './operations.js';
import { type ModelYaml, modelYamlSchema } from './outputs-schema.js';
import { readTarget, type Target, type TargetChoice } from './profiles.js';
import type { Registry } from './registry.js';
import { validate } from './validate.js';
import { type Locator, readYaml } from './yaml-file.js';

export interface PropertiesFile {
  readonly properties: ModelYaml;
  readonly locate: Locator;
}

/** A project's files, read and validated. */
export interface Project {
  /** Absolute. */
  readonly dir: string;
  readonly target: Target;
  readonly registry: Registry;
  /** The variables from the command line or the caller. `target.vars` has them too. */
  readonly givenVars: Vars;
  readonly masters: readonly Master[];
  readonly feeds: readonly Feed[];
  readonly models: readonly SqlFile[];
  readonly snapshots: readonly SqlFile[];
  readonly singularTests: readonly SqlFile[];
  /** The package's macros by name, overridden by the project's own. */
  readonly macros: ReadonlyMap<string, SqlFile>;
  readonly seedFiles: readonly string[];
  readonly properties: readonly PropertiesFile[];
  readonly operations: Operations;
  readonly warnings: readonly Diagnostic[];
}

export interface LoadOptions extends TargetChoice {
  /** By default, the current folder. */
  readonly projectDir?: string;
}

/** Reads a project. Throws one ConfigError with every problem found. */
export function readProject(options: LoadOptions, registry: Registry): Project {
  const dir = path.resolve(options.projectDir ?? '.');
  const problems = new Problems();
  const target = problems.attempt(() => readTarget(dir, options, registry, problems));

  const files = new Set(listFiles(dir, 'contracts'));
  const masters = loadMasters(dir, files, problems);
  const feeds = loadFeeds({ dir, files, masters, target, registry, problems });

  const [modelFiles = [], snapshotFiles = [], seedFiles = []] = ['models', 'snapshots', 'seeds'].map((folder) =>
    listFiles(dir, folder),
  );
  const properties = [...modelFiles, ...snapshotFiles, ...seedFiles]
    .filter((file) => /\.ya?ml$/.test(file))
    .flatMap((file) => problems.attempt(() => loadProperties(dir, file)) ?? []);
  const sql = (names: readonly string[]): SqlFile[] => readSqlFiles(dir, names, problems);
  const rest = {
    models: sql(modelFiles),
    snapshots: sql(snapshotFiles),
    singularTests: sql(listFiles(dir, 'tests/data')),
    macros: new Map([
      ...loadMacros(packageDir, builtInMacroFiles(), problems),
      ...loadMacros(dir, listFiles(dir, 'macros'), problems),
    ]),
    operations: (target &&
      problems.attempt(() => loadOperations({ dir, target, feeds, registry }, problems))) as Operations,
  };
  problems.throwIfAny();

  const contracts = feeds.map(({ contract }) => contract);
  const warnings = masters.flatMap((master) => masterWarnings(master, contracts));
  return {
    dir,
    target: target as Target,
    registry,
    givenVars: options.vars ?? {},
    masters,
    feeds,
    seedFiles: seedFiles.filter((file) => /\.csv$/i.test(file)),
    properties,
    warnings,
    ...rest,
  };
}

function loadProperties(dir: string, file: string): PropertiesFile {
  const yaml = readYaml(dir, file);
  return { properties: validate(modelYamlSchema, yaml), locate: yaml.locate };
}

function readSqlFiles(dir: string, files: readonly string[], problems: Problems): SqlFile[] {
  return files
    .filter((file) => /\.sql$/i.test(file))
    .flatMap((file) => problems.attempt(() => ({ file, text: readText(dir, file) })) ?? []);
}

/** The package's example domains are no business of other projects, and the store reads macros/ops/ by itself. */
function builtInMacroFiles(): string[] {
  return listFiles(packageDir, 'macros').filter((file) => !/^macros\/(domains|ops)\//.test(file));
}

/** A macro is named for its file, wherever under macros/ it lies. */
function loadMacros(dir: string, files: readonly string[], problems: Problems): Map<string, SqlFile> {
  const macros = new Map<string, SqlFile>();
  for (const macro of readSqlFiles(dir, files, problems)) {
    const name = baseName(macro.file);
    const twin = macros.get(name);
    if (twin) problems.add({ file: macro.file }, `${twin.file} already defines the macro "${name}"`);
    macros.set(name, macro);
  }
  return macros;
}

export function baseName(file: string): string {
  return path.posix.parse(file).name;
}
