import fs from 'node:fs';
import { messageOf } from '../../../core/diagnostics.js';
import { NodeFailure } from '../../../nodes/results.js';
import type { Materialization } from '../materialization.js';
import { table } from '../table/index.js';
import { externalPath, writeExternal } from './files.js';
import { type ExternalModel, settings } from './settings.js';

/** A table that is also written to a file or folder when it is published. */
export const external: Materialization<ExternalModel> = {
  name: 'external',
  settings,
  conflicts: ({ config }) => [[!config.location, 'an external model needs a location']],
  check: externalPath,
  location: externalPath,
  build: table.build,
  async release(model, { compiled: { project }, store }, isNew) {
    try {
      if (isNew || !fs.existsSync(externalPath(model, project))) await writeExternal(model, project, store);
    } catch (error) {
      throw new NodeFailure(`cannot write ${model.config.location}: ${messageOf(error)}`);
    }
  },
};
