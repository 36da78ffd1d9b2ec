import type { Session } from '../../core/session.js';
import { literal, relation } from '../../core/sql.js';
import { lakeFolder } from '../layout.js';
import { viewsChecksum } from '../state/migrations.js';
import { FAILURES_SCHEMA, type Log, OPS_TABLES, OPS_VIEWS } from '../state/ops-tables.js';
import { writeParquet } from './parquet.js';
import { exportRows, type Publication, type PublishedFile } from './publication.js';

// A log is exported in stretches of its ids: short ones at its end, where it changes, and long ones before that.
const SHORT = 256;
const LONG = 64 * SHORT;

/** The `ops` views and stored test failures are always published, each exported only if it changed. */
export async function opsPublications(
  session: Session,
  dataDir: string,
  previous: ReadonlyMap<string, Publication>,
): Promise<Map<string, Publication>> {
  const tables = await session.rows<{ name: string; size: number }>(`
    select schema_name || '.' || table_name as name, estimated_size as size from duckdb_tables()
    where schema_name in ('ledger', '${FAILURES_SCHEMA}')`);
  const failures = tables.map(({ name }) => name).filter((name) => name.startsWith(`${FAILURES_SCHEMA}.`));
  // Most projects leave most views empty, and planning a query on each would take longer than the rest of a release.
  const empty = new Set(tables.filter(({ size }) => size === 0).map(({ name }) => name));
  const used = OPS_TABLES.filter((name) => OPS_VIEWS[name]?.rowsFrom.some((table) => !empty.has(`ledger.${table}`)));
  const rowVersions = await rowVersionsOf(session, [...used, ...failures]);
  // A view whose definition has changed is exported again, whatever its rows.
  const prefix = `${viewsChecksum()} `;
  const publications = new Map<string, Publication>();
  for (const name of [...OPS_TABLES, ...failures]) {
    const rowVersion = rowVersions.get(name) ?? '';
    const version = prefix + rowVersion;
    const log = OPS_VIEWS[name]?.log;
    const kept = previous.get(name);
    const exported = async (): Promise<Publication> => {
      if (rowVersion === '') return { version, files: [], columns: await session.describe(`from ${relation(name)}`) };
      if (!log) return exportRows(session, dataDir, name, version);
      const reusable = kept?.version.startsWith(prefix) && 'files' in kept ? kept.files : [];
      const files = await exportLog(session, dataDir, { name, log, stretches: rowVersion.split(' '), reusable });
      return { version, files, columns: [] };
    };
    publications.set(name, kept?.version === version ? kept : await exported());
  }
  return publications;
}

/** For each name, a text that changes whenever its rows do. */
async function rowVersionsOf(session: Session, names: readonly string[]): Promise<Map<string, string | null>> {
  if (names.length === 0) return new Map();
  const selects = names.map((name) => {
    // DuckDB's own hash gives many texts that differ in two characters the same value.
    const hashSql = `select count(*), sum(md5_number_lower(cast(_row as varchar))) from ${relation(name)} as _row`;
    const { log, versionSql = hashSql } = OPS_VIEWS[name] ?? {};
    const version = log
      ? stretchesSql(name, log)
      : `select cast(_row as varchar) as version from (${versionSql}) as _row`;
    return `select ${literal(name)} as name, version from (${version})`;
  });
  const found = await session.rows<{ name: string; version: string | null }>(selects.join('\nunion all\n'));
  return new Map(found.map(({ name, version }) => [name, version]));
}

/** Each stretch as `first id/last id/row count/hash`. */
function stretchesSql(name: string, { id, changing = '0' }: Log): string {
  return `
    select string_agg(stretch, ' ' order by first) as version
    from (
      select min(first) as first, concat_ws('/', min(first), max(last), sum(count), sum(hash)) as stretch
      from (
        select min(${id}) as first, max(${id}) as last, count(*) as count, sum(hash(${changing})) as hash,
          case when first // ${LONG} < max(last) over () // ${LONG} then -1 - first // ${LONG} else first end as part
        from ${relation(name)}
        group by ${id} // ${SHORT}
      )
      group by part
    )`;
}

interface LogExport {
  readonly name: string;
  readonly log: Log;
  readonly stretches: readonly string[];
  /** The files of its last publication. */
  readonly reusable: readonly PublishedFile[];
}

async function exportLog(
  session: Session,
  dataDir: string,
  { name, log, stretches, reusable }: LogExport,
): Promise<PublishedFile[]> {
  const files: PublishedFile[] = [];
  for (const stretch of stretches) {
    const [first, last] = stretch.split('/');
    const same = reusable.filter((file) => file.stretch === stretch);
    const sql = `from ${relation(name)} where ${log.id} between ${first} and ${last}`;
    const own = same.length > 0 ? same : await writeParquet(session, dataDir, sql, { folder: () => lakeFolder(name) });
    files.push(...own.map((file) => ({ ...file, stretch })));
  }
  return files;
}
