import { syncFiles } from '../../core/durable.js';
import type { Session } from '../../core/session.js';
import { literal, literals, relation } from '../../core/sql.js';
import { expectIntact } from '../checksums.js';
import type { Publisher, Release } from '../publisher.js';
import { deltaTables } from '../state/delta-tables.js';
import { insertRows } from '../state/insert.js';
import type { NodeRecord } from '../state/nodes.js';
import type { Sessions } from '../store.js';
import { fillCatalogue } from './catalogue.js';
import type { Drafts } from './draft.js';
import { filesOf } from './file-tables.js';
import { opsPublications } from './ops-publications.js';
import { readParquetSql, uniqueName } from './parquet.js';
import { exportRows, type Publication, pathsOf } from './publication.js';
import { deleteExpiredFiles, retire } from './retired-files.js';
import { swapCatalogue } from './swap.js';
import { isBrokenView } from './views.js';

type Publications = Map<string, Publication>;

interface PublishOptions {
  readonly dataDir: string;
  readonly gracePeriodMs: number;
  readonly drafts: Drafts;
}

export function cataloguePublisher(sql: Sessions, stateDb: Session, options: PublishOptions): Publisher {
  return {
    async published() {
      const publications = await loadPublications(stateDb);
      return new Map(
        Array.from(publications, ([name, publication]) => [
          name,
          { version: publication.version, isView: 'sql' in publication },
        ]),
      );
    },
    async publishedParts(session, name) {
      const publication = (await loadPublications(session, name)).get(name);
      if (!publication) return [];
      if ('sql' in publication) return [{ id: uniqueName(), sql: `select * from ${relation(name)}` }];
      const { files, columns } = publication;
      return files.map((file) => ({ id: file.path, sql: readParquetSql(options.dataDir, [file], columns) }));
    },
    withdraw,
    async outdateLogs(session) {
      await session.run(`
        update ledger.publications set publication = json_merge_patch(publication, '{"version": ""}')
        where starts_with(name, 'ops.')`);
    },
    async revise(session, name, query) {
      const previous = await loadPublications(session, name);
      // Rewriting a damaged file would give it a valid checksum.
      await expectIntact(options.dataDir, pathsOf(previous.get(name)));
      const revised = await exportRows(session, options.dataDir, name, 'revised', query);
      await recordRelease(session, options.dataDir, previous, new Map([[name, revised]]));
    },
    prepare: () => options.drafts.makeAhead(),
    publish: (release) => sql.use((session) => publish(session, release, options)),
  };
}

export async function loadPublications(session: Session, only?: string): Promise<Publications> {
  const rows = await session.rows<{ name: string; publication: string }>(
    `from ledger.publications${only === undefined ? '' : ` where name = ${literal(only)}`}`,
  );
  return new Map(rows.map(({ name, publication }) => [name, JSON.parse(publication)]));
}

/** Builds a whole new catalogue aside, records it in the state database, then renames it over the old one. */
async function publish(session: Session, release: Release, options: PublishOptions): Promise<string[]> {
  const { dataDir, gracePeriodMs } = options;
  const previous = await loadPublications(session);
  const released = new Map(release.nodes.map((record) => [record.name, record]));
  const next = await opsPublications(session, dataDir, previous);
  for (const name of release.names) {
    const record = released.get(name);
    const kept = previous.get(name);
    const publication =
      record && record.version !== kept?.version
        ? { ...(await publicationOf(session, dataDir, record)), checksum: record.checksum }
        : kept;
    if (publication) next.set(name, publication);
  }
  await freeze(release.freeze, previous, next, options);

  const warnings: string[] = [];
  let built = await buildCatalogue(next, options);
  for (const name of built.unbound.keys()) await expectIntact(dataDir, pathsOf(next.get(name)));
  // Mending one view can mend those that read it, so the first is dealt with and the rest get another try.
  for (const [name, cause] of built.unbound) {
    if (!built.unbound.has(name)) continue;
    const record = released.get(name);
    if (record)
      next.set(name, { ...(await exportRows(session, dataDir, name, record.version)), checksum: record.checksum });
    else {
      await freeze([name], previous, next, options);
      const fate = next.has(name) ? 'keeps its last published rows' : 'left the catalogue';
      warnings.push(`${name} ${fate} until it is built again: ${cause}`);
    }
    built = await buildCatalogue(next, options);
  }

  await recordRelease(session, dataDir, previous, next);
  warnings.push(...(await swapCatalogue(dataDir, built.file, gracePeriodMs)));
  await deleteExpiredFiles(session, dataDir, gracePeriodMs);
  return warnings;
}

export async function withdraw(session: Session, names: readonly string[]): Promise<void> {
  if (names.length === 0) return;
  const gone = await session.rows<{ publication: string }>(
    `delete from ledger.publications where name in (${literals(names)}) returning publication`,
  );
  await retire(
    session,
    gone.flatMap(({ publication }) => pathsOf(JSON.parse(publication))),
  );
}

async function publicationOf(session: Session, dataDir: string, record: NodeRecord): Promise<Publication> {
  const { name, version, columns = [] } = record;
  if (record.storage === 'files' || (await deltaTables(session)).has(name)) {
    const files = (await filesOf(session, name)).map((file) => ({
      path: file.path,
      layout: file.layout,
      rows: file.rows,
    }));
    return { version, columns, files };
  }
  return record.viewSql === undefined ? exportRows(session, dataDir, name, version) : { version, sql: record.viewSql };
}

/** Turns views into the rows that they showed in the previous release. One that no longer runs is dropped. */
async function freeze(
  names: readonly string[],
  previous: Publications,
  next: Publications,
  { dataDir, drafts }: PublishOptions,
): Promise<void> {
  if (names.length === 0) return;
  await drafts.use(async (session) => {
    await fillCatalogue(session, dataDir, previous);
    for (const name of names) {
      try {
        next.set(name, await exportRows(session, dataDir, name, 'frozen'));
      } catch (error) {
        if (!isBrokenView(error)) throw error;
        next.delete(name);
      }
    }
  });
}

function buildCatalogue(
  publications: Publications,
  { dataDir, drafts }: PublishOptions,
): Promise<{ file: string; unbound: Map<string, string> }> {
  return drafts.use(async (session, file) => {
    const unbound = await fillCatalogue(session, dataDir, publications);
    await session.run('checkpoint');
    return { file, unbound };
  });
}

async function recordRelease(
  session: Session,
  dataDir: string,
  previous: Publications,
  next: Publications,
): Promise<void> {
  const changed = [...new Set([...previous.keys(), ...next.keys()])].filter(
    (name) => previous.get(name) !== next.get(name),
  );
  if (changed.length === 0) return;
  const [before, after] = [previous, next].map(
    (release) => new Set(changed.flatMap((name) => pathsOf(release.get(name)))),
  );
  await syncFiles(
    dataDir,
    [...(after ?? [])].filter((file) => !before?.has(file)),
  );
  await session.transaction(async () => {
    await session.run(`delete from ledger.publications where name in (${literals(changed)})`);
    const rows = changed.filter((name) => next.has(name)).map((name) => [name, JSON.stringify(next.get(name))]);
    await insertRows(session, 'ledger.publications', rows);
    await retire(
      session,
      [...(before ?? [])].filter((file) => !after?.has(file)),
    );
  });
}
