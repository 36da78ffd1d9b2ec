import type { Session } from '../session.js';
import { publishedTables } from './catalogues.js';
import { Link, type LinkOptions } from './link.js';
import { ClusterSession } from './session.js';
import type { Cluster } from './settings.js';

/** Lends the cluster to a session on the published warehouse. */
export async function onCluster<T>(
  catalogue: Session,
  options: LinkOptions,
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
