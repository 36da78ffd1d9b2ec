// Generated deliveries and the silver that they must give. Both are kept in .cache.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import type { Session } from '../../src/core/session.js';
import { literal } from '../../src/core/sql.js';
import { Database } from '../../src/store/duckdb/session.js';
import { type Increment, writeFullLoad, writeIncrement } from '../pipeline/generate.js';
import { CACHE } from '../support/measure.js';

/** Where a tool keeps its result: a `from` clause for each table, in a DuckDB file or as Parquet. */
export interface Output {
  readonly database?: string;
  readonly silver: string;
  readonly quarantine: string;
}

const ROW_HASH = `hash(
  external_id, entity_external_id, tran_date::date, status, currency, quantity::integer, rate::decimal(18, 2),
  amount::decimal(18, 2), memo, updated_at::timestamp)`;

// A change to the generator or to this file starts a new folder.
const recipe = [import.meta.filename, path.join(import.meta.dirname, '../pipeline/generate.ts')];
const INPUTS = path.join(CACHE, 'inputs', shortHash(recipe.map((file) => fs.readFileSync(file, 'utf8'))));

function shortHash(texts: readonly string[]): string {
  return createHash('sha256').update(texts.join()).digest('hex').slice(0, 12);
}

/** A database file is opened read-only. */
export async function withSession<T>(file: string | undefined, work: (session: Session) => Promise<T>): Promise<T> {
  const database = await (file ? Database.open(file, { access_mode: 'READ_ONLY' }) : Database.open());
  return database.use(work).finally(() => database.close());
}

async function cached(name: string, write: (session: Session, file: string) => Promise<unknown>): Promise<string> {
  const file = path.join(INPUTS, name);
  if (fs.existsSync(file)) return file;
  fs.mkdirSync(INPUTS, { recursive: true });
  const unfinished = `${file}.${process.pid}`;
  await withSession(undefined, (session) => write(session, unfinished));
  fs.renameSync(unfinished, file);
  return file;
}

export function fullLoad(rows: number): Promise<string> {
  return cached(`invoices-${rows}.csv`, (session, file) => writeFullLoad(session, file, rows));
}

export function increment(spec: Increment): Promise<string> {
  const name = `${spec.spread}-${spec.rows}-after-${spec.history}.csv`;
  return cached(name, (session, file) => writeIncrement(session, file, spec));
}

export function deliver(file: string, projectDir: string): void {
  const delivered = path.join(projectDir, 'inbox', path.basename(file));
  if (fs.statSync(file).dev === fs.statSync(projectDir).dev) fs.linkSync(file, delivered);
  else fs.copyFileSync(file, delivered);
}

async function digest(session: Session, hashedRows: string, quarantine: string): Promise<string> {
  const { rows } = await session.text(`
    select concat(
      count(*), ' rows, amount ', sum(amount), ', hash ', sum(row_hash), ', ', (select count(*) from ${quarantine}), ' quarantined')
    from (${hashedRows})`);
  return rows.join();
}

/** Worked out straight from the files, by a query that no tool runs. No two generated rows have one `updated_at`. */
async function expectedDigest(files: readonly string[]): Promise<string> {
  const delivered = `read_csv([${files.map((file) => literal(file))}], header = true, all_varchar = true)`;
  const latest = `
    select unnest(arg_max({row_hash: ${ROW_HASH}, amount: amount, is_void: status = 'VOID'}, updated_at::timestamp))
    from (
      select
        *, invoice_id as external_id, customer_id as entity_external_id, invoice_date as tran_date,
        unit_price::decimal(18, 2) as rate, quantity::integer * rate as amount
      from ${delivered} where unit_price <> 'TBD')
    group by external_id`;
  const file = await cached(`${shortHash(files.map((each) => path.basename(each)))}.digest`, async (session, to) =>
    fs.writeFileSync(
      to,
      await digest(session, `from (${latest}) where not is_void`, `${delivered} where unit_price = 'TBD'`),
    ),
  );
  return fs.readFileSync(file, 'utf8');
}

export async function expectSilver(tool: string, output: Output, files: readonly string[]): Promise<void> {
  const expected = await expectedDigest(files);
  const found = await withSession(output.database, (session) =>
    digest(session, `select ${ROW_HASH} as row_hash, amount from ${output.silver}`, output.quarantine),
  );
  if (found !== expected) {
    throw new Error(
      `${tool} has the wrong silver after ${path.basename(files.at(-1) ?? '')}:\n  ${found}\nin place of\n  ${expected}`,
    );
  }
}
