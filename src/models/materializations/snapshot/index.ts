import { plural } from '../../../core/diagnostics.js';
import { buildModel } from '../../model.js';
import type { Conflict, Materialization } from '../materialization.js';
import { type Snapshot, settings } from './settings.js';
import { addVersions, rewind, SNAPSHOT_COLUMNS } from './versions.js';

/** The history of a query's rows. Nothing rebuilds it, not even a full refresh. */
export const snapshot: Materialization<Snapshot> = {
  name: 'snapshot',
  settings,
  macros: ['bluebill_snapshot_versions', 'bluebill_snapshot_deletions', 'bluebill_snapshot_ids'],
  addedColumns: SNAPSHOT_COLUMNS,
  conflicts: ({ config }) => [
    [config.unique_key.length === 0, 'a snapshot needs a unique_key'],
    [!config.strategy, 'a snapshot needs strategy "timestamp" or "check"'],
    lacksUpdatedAt(config),
  ],
  conflictsElsewhere: ({ config }) => [lacksUpdatedAt(config)],
  keepsHistory: () => true,
  rewind,
  build: (model, context) =>
    buildModel(model, context, {
      storage: 'table',
      accumulates: true,
      async write(sql) {
        const rows = await addVersions(model, context, sql);
        return { rows, message: plural(rows, 'new version') };
      },
    }),
};

function lacksUpdatedAt({ strategy, updated_at }: Snapshot['config']): Conflict {
  return [strategy === 'timestamp' && !updated_at, 'the timestamp strategy needs updated_at'];
}
