import type { Session } from '../../core/session.js';
import { literal, relation } from '../../core/sql.js';
import { lakeFolder } from '../layout.js';
import { FAILURES_SCHEMA, LOGS, type Log, OPS_TABLES, stateTablesOf, versionSql } from '../state/ops-tables.js';
import { writeParquet } from './parquet.js';
import { exportRows, type Publication, type PublishedFile } from './publication.js';

// A log is exported in stretches of its ids: short ones at its end, where it changes, and long ones before that.
const SHORT = 256;
const LONG = 64 * SHORT;

/** The `ops` tables and stored test failures are always published, each exported only if its rows changed. */
export async function opsPublications(
  session: Session,
  dataDir: string,
  previous: ReadonlyMap<string, Publication>,
): Promise<Map<string, Publication>> {
  const tables = await session.rows<{ name: string; size: number }>(`
    select schema_name || '.' || table_name as name, estimated_size as size from duckdb_tables()
    where schema_name in ('ledger', '${FAILURES_SCHEMA}')`);
  const failures = tables.map(({ name }) => name).filter((name) => name.startsWith(`${FAILURES_SCHEMA}.`));
  const names = [...OPS_TABLES, ...failures];
  // Most projects never use most of these tables, and planning a look at each took longer than the rest of a release.
  const unused = new Set(tables.filter(({ size }) => size === 0).map(({ name }) => name));
  const used = names.filter(
    (name) => failures.includes(name) || stateTablesOf(name).some((table) => !unused.has(table)),
  );
  const found = await versionsOf(session, used);
  const publications = new Map<string, Publication>();
  for (const name of names) {
    const version = found.get(name) ?? '';
    const [kept, log] = [previous.get(name), LOGS[name]];
    const exported = async (): Promise<Publication> => {
      if (version === '') return { version, files: [], columns: await session.describe(`from ${relation(name)}`) };
      return log
        ? exportLog(session, dataDir, { name, version, log, kept })
        : exportRows(session, dataDir, name, version);
    };
    publications.set(name, kept?.version === version ? kept : await exported());
  }
  return publications;
}

async function versionsOf(session: Session, names: readonly string[]): Promise<Map<string, string | null>> {
  if (names.length === 0) return new Map();
  const selects = names.map((name) => {
    const log = LOGS[name];
    const version = log
      ? stretchesSql(name, log)
      : `select cast(_row as varchar) as version from (${versionSql(name)}) as _row`;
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

async function exportLog(
  session: Session,
  dataDir: string,
  { name, version, log, kept }: { name: string; version: string; log: Log; kept?: Publication },
): Promise<Publication> {
  const before = kept && 'files' in kept ? kept.files : [];
  const files: PublishedFile[] = [];
  for (const stretch of version.split(' ')) {
    const [first, last] = stretch.split('/');
    const same = before.filter((file) => file.stretch === stretch);
    const sql = `from ${relation(name)} where ${log.id} between ${first} and ${last}`;
    const own = same.length > 0 ? same : await writeParquet(session, dataDir, sql, { folder: () => lakeFolder(name) });
    files.push(...own.map((file) => ({ ...file, stretch })));
  }
  return { version, files, columns: [] };
}
