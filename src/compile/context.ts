import type { Problems } from '../core/diagnostics.js';
import type { Project } from '../project/load.js';
import { LOAD_TABLES, OPS_TABLES } from '../store/state/ops-tables.js';
import type { Names } from './names.js';
import { SELF, slotsIn } from './slots.js';
import { qualifiedNamesIn } from './sql-text.js';
import type { Renderer } from './template/renderer.js';
import { isVolatile } from './volatile.js';

/** What every compile pass works with. */
export interface CompileContext {
  readonly project: Project;
  readonly names: Names;
  readonly renderer: Renderer;
  readonly problems: Problems;
}

export interface Inputs {
  readonly dependsOn: readonly string[];
  readonly volatile: boolean;
}

/** What hand-written SQL reads. A table that it names without `ref` counts too, so it is never built out of order. */
export function inputsOf(self: string, sql: string, { names, project }: CompileContext): Inputs {
  const spelledOut = qualifiedNamesIn(sql).flatMap((name) => names.find(name) ?? []);
  const read = [...slotsIn(sql), ...spelledOut].filter((name) => name !== SELF && name !== self);
  const readsLoads = read.some((name) => LOAD_TABLES.includes(name));
  const feedTables = readsLoads ? project.feeds.flatMap(({ name }) => [`bronze.${name}`, `standard.${name}`]) : [];
  return {
    dependsOn: [...new Set([...read, ...feedTables])],
    volatile: isVolatile(sql) || read.some((name) => OPS_TABLES.includes(name) && !LOAD_TABLES.includes(name)),
  };
}
