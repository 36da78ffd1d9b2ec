import fs from 'node:fs';
import type { Session } from '../../core/session.js';
import { SqlError } from '../../core/session.js';
import { literal, relation, subquery } from '../../core/sql.js';
import { isStoreFault } from '../faults.js';

// DuckDB stores a view as its syntax tree, and two forms do not survive that. 2.0 drops the offset and default of a
// stored lag or lead that 1.5 wrote, without an error, and 1.5 refuses one that 2.0 wrote. 2.0 also loses the names of
// some functions' arguments. So such a view keeps its query as text, which every release parses for itself.
const FRAGILE = /\b(lag|lead)\b|:=|=>/i;

/** 1.5 turned `if` into `case` as it parsed, so it has no such function for a view or macro that 2.0 stored. */
export const IF_MACRO = 'create macro main."if"(condition, yes, no) as case when condition then yes else no end';

export async function createViewSql(session: Session, name: string, sql: string): Promise<string> {
  const body = FRAGILE.test(sql) ? `from query(${literal(await withoutRegexOperators(session, sql))})` : subquery(sql);
  return `create or replace view ${relation(name)} as ${body}`;
}

/** A 2.0 shell would take `~` in the text for a partial match. Parsed here and printed again, it is a function call. */
async function withoutRegexOperators(session: Session, sql: string): Promise<string> {
  if (!sql.includes('~')) return sql;
  const [printed] = await session.rows<{ text: string }>(
    `select json_deserialize_sql(json_serialize_sql(${literal(sql)})) as text`,
  );
  return printed?.text ?? sql;
}

/**
 * Stores again those of these views that DuckDB 1.5 may have left in a fragile form. One that no longer binds is
 * dropped, since it could give wrong rows later. Gives the names of those.
 */
export async function restoreViews(session: Session, views: Iterable<readonly [string, string]>): Promise<string[]> {
  const dropped: string[] = [];
  for (const [name, sql] of views) {
    if (!FRAGILE.test(sql)) continue;
    try {
      await session.run(await createViewSql(session, name, sql));
    } catch (error) {
      if (!isBrokenView(error)) throw error;
      await session.run(`drop view if exists ${relation(name)}`);
      dropped.push(name);
    }
  }
  return dropped;
}

const VERSION_OFFSET = 52;

/** A database file's header names the DuckDB release that made it. */
export function isMadeByDuckDb1(file: string): boolean {
  const [version, handle] = [Buffer.alloc(3), fs.openSync(file, 'r')];
  try {
    fs.readSync(handle, version, { position: VERSION_OFFSET });
  } finally {
    fs.closeSync(handle);
  }
  return version.toString() === 'v1.';
}

/** A view must not leave the catalogue because the disk was full. */
export function isBrokenView(error: unknown): error is SqlError {
  return error instanceof SqlError && !isStoreFault(error.message);
}
