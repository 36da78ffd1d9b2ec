import { compileQuery } from '../../src/compile/ad-hoc.js';
import type { Session } from '../../src/core/session.js';
import { literal } from '../../src/core/sql.js';
import { compile, load } from '../../src/index.js';
import { Database } from '../../src/store/duckdb/session.js';
import { inTempDir, writeFiles } from '../support/measure.js';

export type MacroArguments = Readonly<Record<string, string | number>>;

/** `select * from matched`, after `{{> match}}` with these arguments. */
export function matchSql(given: MacroArguments): Promise<string> {
  const written = Object.entries(given).map(([name, value]) => `${name}=${JSON.stringify(value)}`);
  return inTempDir((projectDir) => {
    writeFiles(projectDir, { 'profiles.yml': { match: { outputs: { dev: { type: 'duckdb' } } } } });
    return compileQuery(compile(load({ projectDir })), `with {{> match ${written.join(' ')}}}\nselect * from matched`);
  });
}

/** Runs work on a plain DuckDB database in memory. */
export async function inMemory<T>(work: (session: Session) => Promise<T>): Promise<T> {
  const database = await Database.open();
  try {
    return await database.use(work);
  } finally {
    database.close();
  }
}

export async function createTable(
  session: Session,
  name: string,
  columns: Readonly<Record<string, string>>,
  rows: readonly object[],
): Promise<void> {
  const parsed = `from_json(${literal(JSON.stringify(rows))}, ${literal(JSON.stringify([columns]))})`;
  await session.run(`create or replace table ${name} as select unnest(${parsed}, recursive := true)`);
}

export async function seconds(work: () => Promise<unknown>): Promise<number> {
  const began = performance.now();
  await work();
  return (performance.now() - began) / 1000;
}
