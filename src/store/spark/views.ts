import { createHash } from 'node:crypto';
import { messageOf } from '../../core/diagnostics.js';
import { type Session, SqlError } from '../../core/session.js';
import { literal, relation, splitName } from '../../core/sql.js';
import { type Publication, publicationSql } from '../duckdb/publication.js';
import { loadPublications } from '../duckdb/publish.js';
import { deltaTables } from '../state/delta-tables.js';
import { loadNodeRecords } from '../state/nodes.js';
import { DECIDED_TABLES, LOAD_TABLES } from '../state/ops-tables.js';
import { deltaPlace, filesPlace } from './catalogues.js';
import type { Link } from './link.js';
import { viewName } from './names.js';
import type { Place } from './planner.js';
import { quoted, refuse, Untranslatable } from './translate/value.js';

/** Shows the release in the cluster's catalog, one view at a time. `names` has parents first. Gives warnings. */
export async function publishViews(stateDb: Session, link: Link, names: readonly string[]): Promise<string[]> {
  const { url, catalog, schemaPrefix } = link.cluster;
  const rows = await stateDb.rows<{ name: string; checksum: string }>('from ledger.cluster_views');
  const made = new Map(rows.map(({ name, checksum }) => [name, checksum]));
  const wanted = await viewQueries(stateDb, link, [...LOAD_TABLES, ...DECIDED_TABLES, ...names]);
  const schemas = new Set<string>();
  const warnings: string[] = [];

  for (const name of new Set([...wanted.keys(), ...made.keys()])) {
    const [sql, view] = [wanted.get(name), viewName(name, schemaPrefix)];
    const checksum = createHash('sha256')
      .update(JSON.stringify([url, catalog, view, sql]))
      .digest('hex');
    if (made.get(name) === checksum) continue;
    try {
      const schema = quoted(schemaPrefix + splitName(name)[0]);
      if (sql && !schemas.has(schema)) await link.run(`create schema if not exists ${schema}`);
      schemas.add(schema);
      await link.run(sql ? `create or replace view ${view} as\n${sql}` : `drop view if exists ${view}`);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      warnings.push(`the cluster's view ${view} is out of date, and the next run tries again: ${messageOf(error)}`);
      if (error.kind === 'system') break;
      continue;
    }
    await stateDb.run(`
      delete from ledger.cluster_views where name = ${literal(name)};
      ${sql ? `insert into ledger.cluster_views values (${literal(name)}, '${checksum}')` : ''}`);
  }
  return warnings;
}

/** A table is pinned to its published version. A view that reads what the cluster lacks is left out. */
async function viewQueries(stateDb: Session, link: Link, names: readonly string[]): Promise<Map<string, string>> {
  const [publications, records] = [await loadPublications(stateDb), await loadNodeRecords(stateDb)];
  const versions = await deltaTables(stateDb);
  const places = new Map<string, Place>();
  const queries = new Map<string, string>();

  async function queryOf(name: string, publication: Publication): Promise<string | undefined> {
    const version = records.get(name)?.version === publication.version ? versions.get(name) : undefined;
    const sql = version ? `from ${relation(name)}` : publicationSql(link.dataDir, publication);
    const plan = await link.planner.plan(stateDb, sql, {
      isTemporary: () => false,
      table: async (read) => (version ? deltaPlace(link, name, version) : (places.get(read) ?? refuse(read))),
      files: (paths) =>
        filesPlace(
          link,
          paths.map((file) => link.inStore(file)),
        ),
      upload: refuse,
    });
    return (await plan?.translate(await stateDb.describe(sql)))?.sql;
  }

  for (const name of names) {
    const publication = publications.get(name);
    const sql = await (publication && queryOf(name, publication))?.catch((error) => {
      if (!(error instanceof Untranslatable || error instanceof SqlError)) throw error;
    });
    if (!sql) continue;
    queries.set(name, sql);
    places.set(name.toLowerCase(), { sql: viewName(name, link.cluster.schemaPrefix), bytes: 0 });
  }
  return queries;
}
