import { ConfigError } from '../core/diagnostics.js';
import type { Project } from '../project/load.js';
import { catalogueVersion } from './republish.js';

/** Told from other configuration errors by its words, which are the lock's. */
export function isStoreInUse(error: unknown): boolean {
  return error instanceof ConfigError && / is in use by process /.test(error.message);
}

/** A mistyped selector and a busy store are no incidents. A setting that stops a project which used to run is. */
export function isIncident(error: unknown, { target }: Project): boolean {
  if (!(error instanceof ConfigError)) return true;
  return !isStoreInUse(error) && error.diagnostics.some(({ at }) => at) && catalogueVersion(target) !== undefined;
}
