import type { EngineType } from '../../project/registry.js';
import type { Engine } from '../engine.js';

export const localEngine: Engine = {
  async open(options) {
    const { duckDbStore, lockStore } = await import('./store.js');
    return duckDbStore(await lockStore(options, { hasDeltaTables: false }));
  },
  query: (published, _options, work) => work(published),
  checks: {},
  isTextCostly: false,
};

export const duckdb: EngineType = { type: 'duckdb', settings: {}, configure: () => localEngine };
