import type { Session } from '../../core/session.js';
import type { EngineOptions } from '../engine.js';
import { publishedTables } from './catalogues.js';
import { Link } from './link.js';
import { ClusterSession } from './session.js';
import type { Cluster } from './settings.js';

/** Lends the cluster to a session on the published warehouse. */
export async function queryOnCluster<T>(
  catalogue: Session,
  options: EngineOptions,
  cluster: Cluster,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const link = new Link(options, cluster);
  try {
    return await work(new ClusterSession(catalogue, link, await publishedTables(link, catalogue)));
  } finally {
    await link.close();
  }
}
