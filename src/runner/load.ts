import { CONNECTORS } from '../connectors/registry.js';
import type { Problems } from '../core/diagnostics.js';
import { type LoadOptions, type Project, readProject } from '../project/load.js';
import { readTarget, type Target, type TargetChoice } from '../project/profiles.js';
import type { Registry } from '../project/registry.js';
import { ENGINES } from '../store/engines.js';

export const REGISTRY: Registry = { connectors: CONNECTORS, engines: ENGINES };

/** Reads a project. Throws one ConfigError with every problem found. */
export function loadProject(options: LoadOptions = {}): Project {
  return readProject(options, REGISTRY);
}

/** Reads profiles.yml alone. */
export function loadTarget(dir: string, choice: TargetChoice, problems: Problems): Target {
  return readTarget(dir, choice, REGISTRY, problems);
}
