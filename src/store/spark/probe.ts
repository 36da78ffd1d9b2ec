import fs from 'node:fs';
import { commitFile } from './delta-log.js';
import { Link, type LinkOptions } from './link.js';
import type { Cluster } from './settings.js';
import { quoted } from './translate/value.js';

/** Throws unless the cluster can read what is written here, and write a Delta table that is then seen here. */
export async function probeCluster(options: LinkOptions, cluster: Cluster): Promise<void> {
  const link = new Link(options, cluster);
  const [given, written] = [link.newFolder(), link.newFolder()];
  try {
    fs.mkdirSync(link.here(given), { recursive: true });
    fs.writeFileSync(link.here(`${given}/probe.txt`), 'probe\n');
    // Spark has had this function since 4.0.
    const query = `select is_valid_utf8(value) as is_read from text.${quoted(link.there(given))}`;
    await link.run(`create table ${link.reader('delta', written)} using delta as ${query}`);
    await link.expectFile(commitFile(written, 0));
  } finally {
    await link.close();
  }
}
