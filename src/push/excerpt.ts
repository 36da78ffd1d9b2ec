import fs from 'node:fs';
import path from 'node:path';
import { redact } from '../core/secrets.js';
import type { Session } from '../core/session.js';
import type { Excerpt } from './target.js';

const SHOWN_ROWS = 20;

/** Writes all the rows of a query to a file, as JSON lines, and gives the first few. */
export async function excerpt(session: Session, sql: string, file: string): Promise<Excerpt> {
  const table = await session.stage(sql);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, '');
  for await (const { columns, rows } of session.stream(`from ${table}`)) {
    const objects = rows.map((row) => Object.fromEntries(columns.map(({ name }, index) => [name, row[index]])));
    fs.appendFileSync(file, redact(objects.map((object) => `${JSON.stringify(object)}\n`).join('')));
  }
  return {
    count: await session.count(`select count(*) from ${table}`),
    sample: await session.text(`from ${table} limit ${SHOWN_ROWS}`),
  };
}
