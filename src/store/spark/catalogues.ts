import type { Session } from '../../core/session.js';
import { literal } from '../../core/sql.js';
import { readMemo } from '../duckdb/catalogue.js';
import { filesOf } from '../duckdb/file-tables.js';
import { publicationSql } from '../duckdb/publication.js';
import { isDeltaFile } from '../layout.js';
import type { DeltaVersion } from '../state/delta-tables.js';
import type { Link } from './link.js';
import { deltaFolder, globOf, storedName } from './names.js';
import { bytesOf, type Place, type Places } from './planner.js';
import { quoted } from './translate/value.js';

/** Finds the tables that have a schema. */
export type Catalogue = (session: Session, name: string) => ReturnType<Places['table']>;

const FEW_FILES = 32;

/** Parquet files of the store, of one layout. */
export function filesPlace({ cluster, dataDir }: Link, files: readonly string[]): Place {
  return { sql: `parquet.${quoted(globOf(cluster.clusterDir, files))}`, bytes: bytesOf(dataDir, files) };
}

export function deltaPlace(link: Link, name: string, { version, bytes }: DeltaVersion): Place {
  return { sql: `${link.reader('delta', deltaFolder(name))} version as of ${version}`, bytes, stored: storedName };
}

/** Spark takes longer over a table's log than over a few rows, and the state database knows the files. */
async function smallPlace(link: Link, session: Session, name: string): Promise<Place | undefined> {
  const files = await filesOf(session, name);
  if (files.length > FEW_FILES || new Set(files.map(({ layout }) => layout)).size !== 1) return undefined;
  return {
    ...filesPlace(
      link,
      files.map(({ path }) => path),
    ),
    stored: storedName,
  };
}

/** The tables as a run sees them: each at the version that the state database names. */
export function workingTables(link: Link): Catalogue {
  return async (session, name) => {
    if (/^(ledger|ops)\./.test(name)) return undefined;
    const [table] = await session.rows<DeltaVersion & { name: string }>(
      `from ledger.delta_tables where lower(name) = ${literal(name)}`,
    );
    if (table)
      return (
        (table.bytes < link.cluster.localBelowBytes && (await smallPlace(link, session, table.name))) ||
        deltaPlace(link, name, table)
      );
    const [model] = await session.rows<{ view: string | null }>(
      `select record ->> 'viewSql' as view from ledger.nodes where lower(name) = ${literal(name)}`,
    );
    return model?.view ? { view: model.view } : undefined;
  };
}

/** The tables as readers see them: the files of the last release. */
export async function publishedTables(link: Link, catalogue: Session): Promise<Catalogue> {
  const { publications = [] } = (await readMemo(catalogue)) ?? {};
  const byName = new Map(publications.map(([name, publication]) => [name.toLowerCase(), publication]));
  return async (_session, name) => {
    const publication = byName.get(name);
    const isHere = !publication || ('files' in publication && publication.files.some(({ path }) => !isDeltaFile(path)));
    return isHere ? undefined : { view: publicationSql(link.dataDir, publication) };
  };
}
