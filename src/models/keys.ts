import { plural } from '../core/diagnostics.js';
import type { Session } from '../core/session.js';
import { identifiers } from '../core/sql.js';
import { didYouMean } from '../core/suggest.js';
import { NodeFailure } from '../nodes/results.js';

const SHOWN_KEYS = 10;

/** Without this check, a merge would apply any one of two rows with the same key, or insert both. */
export async function expectUniqueKeys(session: Session, table: string, key: readonly string[]): Promise<void> {
  if (key.length === 0) return;
  await expectColumns(session, table, 'unique_key', key);
  const repeated = `select ${identifiers(key)}, count(*) as occurrences from ${table} group by all having count(*) > 1`;
  const count = await session.count(`select count(*) from (${repeated})`);
  if (count === 0) return;
  const message = `${plural(count, 'key comes', 'keys come')} more than once in the new rows, but unique_key is (${key.join(', ')})`;
  throw new NodeFailure(message, await session.text(`${repeated} order by all limit ${SHOWN_KEYS}`));
}

export async function expectColumns(
  session: Session,
  table: string,
  setting: string,
  wanted: readonly string[],
): Promise<void> {
  const names = (await session.describe(`from ${table}`)).map(({ name }) => name.toLowerCase());
  const missing = wanted.find((name) => !names.includes(name.toLowerCase()));
  if (missing !== undefined)
    throw new NodeFailure(
      `${setting} names "${missing}", which the model does not select${didYouMean(missing, names)}`,
    );
}
