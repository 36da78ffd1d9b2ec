import fs from 'node:fs';
import path from 'node:path';
import { redact } from '../core/secrets.js';
import type { Session } from '../core/session.js';
import type { Excerpt } from './target.js';

const SHOWN_ROWS = 20;

/** Gives the first few rows of a query. With a file, it writes all of them there, as JSON lines. */
export async function excerpt(session: Session, sql: string, file?: string): Promise<Excerpt> {
  const table = await session.stage(sql);
  if (file !== undefined) await writeLines(session, table, file);
  return {
    count: await session.count(`select count(*) from ${table}`),
    sample: await session.text(`from ${table} limit ${SHOWN_ROWS}`),
  };
}

async function writeLines(session: Session, table: string, file: string): Promise<void> {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, '');
  for await (const { columns, rows } of session.stream(`from ${table}`)) {
    const objects = rows.map((row) => Object.fromEntries(columns.map(({ name }, index) => [name, row[index]])));
    fs.appendFileSync(file, redact(objects.map((object) => `${JSON.stringify(object)}\n`).join('')));
  }
}
