import { type Session, SqlError } from '../../core/session.js';
import { identifier, literal, relation, splitName } from '../../core/sql.js';
import { isStoreFault } from '../faults.js';
import { FORMAT_VERSION } from '../state/migrations.js';
import { type Publication, publicationSql } from './publication.js';

/** Lists what Bluebill put in the catalogue, which also tells it from what an analyst added. */
export const CATALOGUE_INDEX = 'ops.catalogue';

/** What a catalogue was made from. It is the comment on its index, so that a new state database can take the release over. */
export interface CatalogueMemo {
  readonly format: number;
  readonly dataDir: string;
  readonly publications: readonly (readonly [string, Publication])[];
}

export async function readMemo(catalogue: Session): Promise<CatalogueMemo | undefined> {
  const [index] = await catalogue.rows<{ comment: string | null }>(
    `select comment from duckdb_views() where schema_name || '.' || view_name = '${CATALOGUE_INDEX}'`,
  );
  return index?.comment ? JSON.parse(index.comment) : undefined;
}

/** A view must not leave the catalogue because the disk was full. */
export function isBrokenView(error: unknown): error is SqlError {
  return error instanceof SqlError && !isStoreFault(error.message);
}

/** Creates a view for each publication in a draft. Gives the error of each that does not bind. */
export async function fillCatalogue(
  session: Session,
  dataDir: string,
  publications: ReadonlyMap<string, Publication>,
): Promise<Map<string, string>> {
  const schemas = new Set([CATALOGUE_INDEX, ...publications.keys()].map((name) => identifier(splitName(name)[0])));
  const index = [CATALOGUE_INDEX, ...publications.keys()].map((name) => `(${literal(name)})`).join(', ');
  const memo: CatalogueMemo = { format: FORMAT_VERSION, dataDir, publications: [...publications] };
  const setup = [
    ...Array.from(schemas, (schema) => `create schema if not exists ${schema}`),
    `create view ${CATALOGUE_INDEX} as from (values ${index}) as published (name)`,
    `comment on view ${CATALOGUE_INDEX} is ${literal(JSON.stringify(memo))}`,
  ];
  const create = ([name, publication]: [string, Publication]): string =>
    `create view ${relation(name)} as\n${publicationSql(dataDir, publication)}\n`;
  try {
    await session.transaction(() => session.run([...setup, ...Array.from(publications, create)].join(';\n')));
    return new Map();
  } catch (error) {
    if (!isBrokenView(error)) throw error;
  }

  // One at a time, in rounds: a view that was kept from an earlier release may read one that comes after it.
  await session.run(setup.join(';\n'));
  const failed = new Map(Array.from(publications.keys(), (name) => [name, '']));
  for (let before = Infinity; failed.size < before; ) {
    before = failed.size;
    for (const entry of [...publications].filter(([name]) => failed.has(name))) {
      try {
        await session.run(create(entry));
        failed.delete(entry[0]);
      } catch (error) {
        if (!isBrokenView(error)) throw error;
        failed.set(entry[0], error.message);
      }
    }
  }
  return failed;
}
