import type { Materialization } from '../materialization.js';

/** It has no build: `resolveSql` makes it a CTE of whatever reads it. */
export const ephemeral: Materialization = {
  name: 'ephemeral',
  conflicts: ({ config }) => [
    [
      config.contract || config.pre_hook.length + config.post_hook.length > 0,
      'an ephemeral model is never built, so it can have no hooks or contract',
    ],
  ],
};
