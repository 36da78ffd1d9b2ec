import { createTable, inMemory, matchSql } from '../../bench/matching/harness.js';

const text = (...names) => Object.fromEntries(names.map((name) => [name, 'varchar']));

/** Reads `name|team|code|action`, where an empty part is NULL. */
const record = (line, id) => {
  const [name, team, code, action] = line.split('|').map((part) => part || null);
  return { id, name, team, code: code === undefined ? name : code, action };
};

const compiled = new Map();

function compiledOnce(settings) {
  const key = JSON.stringify(settings);
  if (!compiled.has(key)) compiled.set(key, matchSql(settings));
  return compiled.get(key);
}

/**
 * Matches names with the macro, on a plain DuckDB. Gives `code tier` for a match, else the flag.
 * A reference row without a code has its name for one.
 */
export function match(names, reference, { overrides, ...settings } = {}) {
  return inMemory(async (session) => {
    await createTable(session, 'names', { id: 'integer', ...text('name', 'team') }, names.map(record));
    await createTable(session, 'known', { id: 'integer', ...text('name', 'team', 'code') }, reference.map(record));
    await createTable(session, 'rules', text('name', 'team', 'code', 'action'), (overrides ?? []).map(record));
    const sql = await compiledOnce({
      rows: 'names',
      reference: 'known',
      name: 'name',
      output: 'code',
      ...(overrides && { overrides: 'rules' }),
      ...settings,
    });
    const outcome = "concat_ws(' ', code, match_type, data_quality_flags)";
    return (await session.text(`select ${outcome} from (${sql}) order by id`)).rows.flat();
  });
}

/** Matches the keys of `cases`, and gives an object of the same shape to compare with it. */
export async function outcomes(cases, reference, settings) {
  const names = Object.keys(cases);
  const found = await match(names, reference, settings);
  return Object.fromEntries(found.map((outcome, index) => [names[index], outcome]));
}
