import type { Check } from '../../ingest/sources/check.js';
import { messageOf } from '../../project/diagnostics.js';
import type { Project } from '../../project/load.js';
import { redact } from '../../project/secrets.js';
import { probeCluster } from '../../warehouse/open.js';

/** Gives no check for a target without a cluster. */
export async function checkCluster({ target, dir }: Project): Promise<Check[]> {
  const { cluster } = target;
  if (!cluster) return [];
  try {
    await probeCluster({ target, projectDir: dir }, cluster);
    return [{ name: 'cluster', status: 'ok', message: `${cluster.url} reads and writes ${cluster.clusterDir}` }];
  } catch (error) {
    return [{ name: 'cluster', status: 'fail', message: redact(messageOf(error)) }];
  }
}
