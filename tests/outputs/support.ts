import fs from 'node:fs';
import type { Session } from '../../src/core/session.js';
import { Database } from '../../src/store/duckdb/session.js';
import { lines, map, money, TestProject } from '../support/project.js';

/** `silver.shop_payment`, keyed by id. A row with the note `gone` is deleted. */
export function payments(connections: object, outputs: object[], rest = {}) {
  const p = new TestProject({ connections });
  const mappings = [map('id', 'id', 'bigint'), map('paid_at', 'paid_at', 'timestamp'), money(), map('note')];
  const cdc = { key: ['id'], deleted_when: "note = 'gone'" };
  p.feed('payments', { domain: 'shop', document_type: 'payment', cdc, mappings });
  const declare = (some: object[]) => {
    const base = { model: 'silver.shop_payment', unique_key: 'id', columns: 'id, paid_at, amount, note' };
    p.write('models/outputs.yml', { outputs: some.map((output) => ({ ...base, ...output })), ...rest });
  };
  declare(outputs);
  let files = 0;
  const pay = (...rows: string[]) => p.deliver(`payments/${++files}.csv`, lines('id,paid_at,amount,note', ...rows));
  return { p, pay, declare, model: () => p.rows(`select ${COLUMNS} from silver.shop_payment order by id`) };
}

export const COLUMNS = 'id, paid_at, amount, note';

export const resultOf = (report, name: string) => report.results.find((result) => result.name === `push.${name}`);

/** What a reader of a folder of Parquet sees, each row as `a|b|NULL`. */
export async function readLake(folder: string, columns = COLUMNS) {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [];
  if (!names.some((name) => name.endsWith('.parquet'))) return [];
  const sql = `select ${columns} from read_parquet('${folder}/**/*.parquet') order by all`;
  const { rows } = await inMemory((session) => session.text(sql));
  return rows.map((row) => row.map((value) => value ?? 'NULL').join('|'));
}

let database: Promise<Database> | undefined;

/** A session on a database that all tests share. It keeps no file in its cache, since a lake's files are replaced. */
export async function inMemory<T>(work: (session: Session) => Promise<T>) {
  database ??= Database.open(':memory:', { threads: '1', enable_external_file_cache: 'false' });
  return (await database).use(work);
}
