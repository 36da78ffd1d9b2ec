import type { Materialization } from '../materialization.js';
import { buildFollower } from './follower.js';
import { buildIncremental } from './increment.js';
import { conflicts, conflictsWithoutKey, followerConflicts, type IncrementalModel, settings } from './settings.js';

/** A table that each run adds to. */
export const incremental: Materialization<IncrementalModel> = {
  name: 'incremental',
  settings,
  macros: ['bluebill_incremental_rows', 'bluebill_incremental_removals', 'bluebill_cast_columns'],
  hasIncrementalSql: true,
  conflicts,
  conflictsElsewhere: (model) => [...conflictsWithoutKey(model), ...followerConflicts(model)],
  keepsHistory: ({ config }) => config.full_refresh === false,
  build: (model, context, rebuild) =>
    model.follows.length > 0 ? buildFollower(model, context, rebuild) : buildIncremental(model, context),
};
