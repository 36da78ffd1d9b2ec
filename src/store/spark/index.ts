import type { EngineType } from '../../project/registry.js';
import type { Engine } from '../engine.js';
import { type Cluster, type ClusterOutput, clusterOf, databricksSettings, sparkSettings } from './settings.js';

export interface SparkEngine extends Engine {
  readonly cluster: Cluster;
}

const configure: EngineType['configure'] = (output, { projectDir, dataDir, at }): SparkEngine => {
  const cluster = clusterOf(output as ClusterOutput, projectDir, dataDir, at);
  return {
    cluster,
    open: async (options) => (await import('./store.js')).openSparkStore(options, cluster),
    query: async (published, options, work) =>
      (await import('./reader.js')).queryOnCluster(published, options, cluster, work),
    checks: { cluster: async (options) => (await import('./probe.js')).probeCluster(options, cluster) },
    isTextCostly: true,
    dialect: {
      name: 'spark',
      settings: cluster.schemaPrefix,
      translator: async (session, projectDir) =>
        new (await import('./translator.js')).SparkTranslator(session, projectDir, cluster),
    },
  };
};

export const spark: EngineType = { type: 'spark', settings: sparkSettings, configure };
export const databricks: EngineType = { type: 'databricks', settings: databricksSettings, configure };
