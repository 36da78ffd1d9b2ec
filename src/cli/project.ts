import path from 'node:path';
import type { CompiledProject } from '../compile/compiled.js';
import { ConfigError } from '../core/diagnostics.js';
import type { Vars } from '../project/interpolate.js';
import type { LoadOptions } from '../project/load.js';
import { parseYaml } from '../project/yaml-file.js';
import { compileProject } from '../runner/compile.js';
import { loadProject } from '../runner/load.js';
import type { Flags } from './definition.js';
import { firstSteps } from './output/hints.js';
import { print } from './output/print.js';

export function loadOptions({ projectDir, target, vars }: Flags): LoadOptions {
  return { projectDir, target, vars: vars === undefined ? undefined : parseVars(vars) };
}

export function compileFromFlags(flags: Flags): CompiledProject {
  return compileProject(loadProject(loadOptions(flags)));
}

/** An empty project passes every check, which must not be taken for work done. */
export function printFirstSteps({ graph, project }: CompiledProject): void {
  if (graph.nodes.length > 0) return;
  print(`\nThe project has no feeds or models yet. ${firstSteps(path.relative('.', project.dir))}`);
}

function parseVars(text: string): Vars {
  const { data } = parseYaml(text, '--vars');
  if (typeof data !== 'object' || Array.isArray(data))
    throw new ConfigError('--vars takes YAML keys and values, such as "{as_of: 2025-03-31}"');
  return data as Vars;
}
