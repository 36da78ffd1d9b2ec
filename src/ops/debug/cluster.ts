import { messageOf } from '../../core/diagnostics.js';
import { redact } from '../../core/secrets.js';
import type { Project } from '../../project/load.js';
import { probeCluster } from '../../store/open.js';
import type { Check } from './connections.js';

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
