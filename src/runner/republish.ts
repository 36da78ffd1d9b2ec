import fs from 'node:fs';
import path from 'node:path';
import { splitName } from '../core/sql.js';
import type { Target } from '../project/profiles.js';
import type { Engine } from '../store/engine.js';
import { CATALOGUE_FILE } from '../store/layout.js';
import { FAILURES_SCHEMA } from '../store/state/ops-tables.js';
import type { CompiledProject } from './compile.js';

/** Changes with each publication. Undefined before the first. */
export function catalogueVersion({ dataDir }: Target): number | undefined {
  const file = path.join(dataDir, CATALOGUE_FILE);
  return fs.existsSync(file) ? fs.statSync(file).mtimeMs : undefined;
}

/** Shows readers the present `ops` tables. Every other table stays as it was published, held or not. Gives warnings. */
export async function republish(engine: Engine, { graph, project }: CompiledProject): Promise<string[]> {
  const published = await engine.published();
  // A new ledger has nothing better to show than the logs that readers still see.
  if (!published.has('ops.runs') && catalogueVersion(project.target) !== undefined) return [];
  const parentsFirst = new Set([...graph.nodes.map(({ name }) => name), ...published.keys()]);
  const names = [...parentsFirst].filter(
    (name) => published.has(name) && !['ops', FAILURES_SCHEMA].includes(splitName(name)[0]),
  );
  return engine.publish({ nodes: [], freeze: [], names });
}
