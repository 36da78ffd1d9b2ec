import fs from 'node:fs';
import type { EngineOptions } from '../engine.js';
import { commitFile } from './delta-log.js';
import { Link } from './link.js';
import type { Cluster } from './settings.js';
import { quoted } from './translate/value.js';

/** Throws unless the cluster can read what is written here, and write a Delta table that is then seen here. */
export async function probeCluster(options: EngineOptions, cluster: Cluster): Promise<string> {
  const link = new Link(options, cluster);
  const [given, written] = [link.newFolder(), link.newFolder()];
  try {
    fs.mkdirSync(link.here(given), { recursive: true });
    fs.writeFileSync(link.here(`${given}/probe.txt`), 'probe\n');
    // Spark has had this function since 4.0.
    const query = `select is_valid_utf8(value) as is_read from text.${quoted(link.there(given))}`;
    await link.run(`create table ${link.reader('delta', written)} using delta as ${query}`);
    await link.expectFile(commitFile(written, 0));
    return `${cluster.url} reads and writes ${cluster.clusterDir}`;
  } finally {
    await link.close();
  }
}
