import { z } from 'zod';
import { type ModelConfig, modelSettings } from '../../compile/config.js';
import type { ModelNode } from '../../compile/nodes.js';
import { strict } from '../../core/scalars.js';
import { ephemeral } from './ephemeral/index.js';
import { external } from './external/index.js';
import { incremental } from './incremental/index.js';
import type { Materialization } from './materialization.js';
import { snapshot } from './snapshot/index.js';
import { table } from './table/index.js';
import { view } from './view/index.js';

/** Add to the end. This order is also that of a config's keys, which checksums depend on. */
const MATERIALIZATIONS: readonly Materialization[] = [view, table, ephemeral, incremental, external, snapshot];

export function materializationOf({ config }: Pick<ModelNode, 'config'>): Materialization {
  const found = MATERIALIZATIONS.find(({ name }) => name === config.materialized);
  if (!found) throw new Error(`there is no materialization "${config.materialized}"`);
  return found;
}

export function keepsHistory(model: ModelNode): boolean {
  return materializationOf(model).keepsHistory?.(model) ?? false;
}

/** All that a hand-written model or snapshot can set. */
export const modelConfigSchema: z.ZodType<ModelConfig> = strict({
  ...modelSettings,
  materialized: z.enum(MATERIALIZATIONS.map(({ name }) => name)).default(view.name),
  ...Object.fromEntries(MATERIALIZATIONS.flatMap(({ settings = {} }) => Object.entries(settings))),
});

/** A message for each way in which a model's settings do not work together. */
export function configConflicts(model: Pick<ModelNode, 'config' | 'follows'>): string[] {
  const own = materializationOf(model);
  return MATERIALIZATIONS.flatMap(
    (each) => (each === own ? each.conflicts?.(model) : each.conflictsElsewhere?.(model)) ?? [],
  )
    .filter(([applies]) => applies)
    .map(([, message]) => message);
}
