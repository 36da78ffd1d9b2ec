import { diffReleases } from '../../src/ops/diff/diff.js';
import { exportRows } from '../../src/store/duckdb/publication.js';
import { Database } from '../../src/store/duckdb/session.js';
import { readRelease } from '../../src/store/open.js';
import { TestProject } from '../support/project.js';

/** A query is published as files, and a list of queries as a file each. Both sides share the file of equal queries. */
type Rows = string | string[] | { view: string } | undefined;

export interface Case {
  key?: string;
  before: Rows;
  after: Rows;
}

/** Compares two releases that have a model `gold.<name>` for each case. No run is needed for that. */
export async function diffOf(cases: Record<string, Case>, prepare = (_: TestProject) => {}) {
  const p = new TestProject();
  const dataDir = p.write('data/state/scratch/.keep', '').path('data');
  const sides = { before: [], after: [] };
  const database = await Database.open();
  await database.use(async (session) => {
    for (const [name, { key, ...rows }] of Object.entries(cases)) {
      p.write(
        `models/gold/${name}.sql`,
        `${key ? `{{config materialized="table" unique_key='${key}'}}` : ''} select 1`,
      );
      const written = new Map();
      for (const [side, given] of Object.entries(rows)) {
        const queries = typeof given === 'string' || Array.isArray(given) ? [given].flat() : [];
        for (const sql of queries)
          if (!written.has(sql)) written.set(sql, await exportRows(session, dataDir, `gold.${name}`, '', sql));
        const files = queries.flatMap((sql) => written.get(sql).files);
        if (queries.length > 0) sides[side].push([`gold.${name}`, { ...written.get(queries[0]), files }]);
        else if (given) sides[side].push([`gold.${name}`, { version: '', sql: (given as { view: string }).view }]);
      }
    }
  });
  database.close();
  prepare(p);
  const [before, after] = [sides.before, sides.after].map((publications) => ({ format: 4, dataDir, publications }));
  return byName(await diffReleases(p.compile(), before, after));
}

/** Gives a function that compares what is published then with what is published now. */
export async function since(p: TestProject) {
  const before = await published(p);
  return async () => byName(await diffReleases(p.compile(), before, await published(p)));
}

export const published = (p: TestProject) => readRelease(p.compile().project.target);

export function byName(diff: Awaited<ReturnType<typeof diffReleases>>) {
  const short = (name: string) => name.replace('gold.', '');
  return {
    ...diff,
    table: Object.fromEntries(diff.tables.map((table) => [short(table.name), table])),
    counts: Object.fromEntries(
      diff.tables.map(({ name, added, removed, changed }) => [short(name), [added, removed, changed]]),
    ),
  };
}

export const sumsOf = ({ sums }) => sums.map((sum) => Object.values(sum).join('|'));

export const values = (columns: string, ...rows: string[]) =>
  `from (values ${rows.map((row) => `(${row})`).join(', ')}) as t (${columns})`;
