import type { Column } from '../../core/session.js';
import { identifier, literal, parquetFile } from '../../core/sql.js';
import { edited } from '../blanking/edits.js';
import type { Scrubber } from '../blanking/scrubber.js';
import { JSON_TEXT, scrubbedJson } from '../json/tree.js';
import { type ReadRequest, Refusal } from '../reading.js';
import { notesOf, rewriteParquet } from './write.js';

const NESTED = /^(STRUCT|MAP)\(|\]$/;

/** For a file that lacks the contract's columns. Gives whether it had any of the values. */
export async function scrubParquet(request: ReadRequest, scrubber: Scrubber, target: string): Promise<boolean> {
  const changed = new Map<string, string>();
  for (const column of await request.session.describe(`from ${parquetFile(request.path)}`)) {
    const cases = await casesOf(request, column, scrubber);
    if (cases.length === 0) continue;
    if (NESTED.test(column.type)) await expectExactJson(request, column);
    changed.set(column.name, `case ${textSql(column)} ${cases.join(' ')} else ${identifier(column.name)} end`);
  }
  const isNoted = (await notesOf(request)).some(({ value }) => scrubber.long.finds(value, JSON_TEXT));
  if (changed.size === 0 && !isNoted) return false;
  await rewriteParquet(request, changed, scrubber, target);
  return true;
}

function textSql({ name, type }: Column): string {
  if (type === 'BLOB') return `try(decode(${identifier(name)}))`;
  return NESTED.test(type) ? `to_json(${identifier(name)})::varchar` : `${identifier(name)}::varchar`;
}

async function casesOf({ session, path }: ReadRequest, column: Column, scrubber: Scrubber): Promise<string[]> {
  const { type } = column;
  const cases: string[] = [];
  for await (const { rows } of session.stream(`select distinct ${textSql(column)} from ${parquetFile(path)}`)) {
    for (const [raw] of rows) {
      const span = { start: 0, raw: raw ?? '' };
      const edits = NESTED.test(type) ? scrubbedJson(span, scrubber) : scrubber.edits(span);
      if (edits.length > 0) cases.push(`when ${literal(raw)} then ${valueSql(edited(span, edits), type)}`);
    }
  }
  return cases;
}

/** A nested value is edited as JSON, which may round a long decimal beside the personal value. */
async function expectExactJson({ session, path }: ReadRequest, { name, type }: Column): Promise<void> {
  const isRounded = `try_cast(to_json(${identifier(name)}) as ${type}) is distinct from ${identifier(name)}`;
  if ((await session.count(`select count(*) from ${parquetFile(path)} where ${isRounded}`)) > 0)
    throw new Refusal(`"${name}" cannot be written again exactly.`);
}

/** What is left of a date is none, and becomes NULL. */
function valueSql(text: string, type: string): string {
  if (type === 'BLOB') return `encode(${literal(text)})`;
  return `try_cast(${literal(text)}${NESTED.test(type) ? '::json' : ''} as ${type})`;
}
