import { expect, test } from 'vitest';
import { compare } from '../../src/ops/reconcile/compare.js';
import { inMemory } from './support.js';

/** Rows are `id currency amount`. Gives each group's verdict, then each discrepancy. */
function judge(source: string[], warehouse: string[], tolerance = 0.1) {
  const query = (rows: string[]) => `
    select parts[1] as id, parts[2] as currency, nullif(parts[3], 'NULL') as amount
    from (select string_split(unnest(${JSON.stringify(rows).replaceAll('"', "'")}::varchar[]), ' ') as parts)`;
  const settings = { key: ['id'], group_by: ['currency'], amount: 'amount', tolerance, file: 'revenue.yml' };
  return inMemory(async (session) => {
    const found = await compare(session, settings as never, { source: query(source), warehouse: query(warehouse) });
    const totals = await session.text(
      `select group_key, status, round(difference_percent, 4) from ${found.totals} order by 1`,
    );
    const listed = await session.text(`select key, group_key, kind from ${found.discrepancies} order by all`);
    return [...totals.rows, ...listed.rows].map((row) => row.join(' '));
  });
}

test.each([
  ['equal, however spelt', ['1 USD 10.5'], ['1 USD 10.500'], ['USD match 0']],
  ['at the tolerance', ['1 USD 1000'], ['1 USD 1001'], ['USD match 0.1', '1 USD different']],
  ['just past it', ['1 USD 1000'], ['1 USD 1001.0000000001'], ['USD mismatch 0.1', '1 USD different']],
  [
    'offsetting',
    ['1 USD 50', '2 USD 50'],
    ['1 USD 60', '2 USD 40'],
    ['USD mismatch 20', '1 USD different', '2 USD different'],
  ],
  ['a source that sums to zero', ['1 USD 5', '2 USD -5'], [], ['USD mismatch 100', '1 USD missing', '2 USD missing']],
  ['an empty source', [], ['1 USD 0'], ['USD mismatch 100', '1 USD extra']],
  [
    'a small currency',
    ['1 JPY 9000000', '2 EUR 5'],
    ['1 JPY 9000000'],
    ['EUR mismatch 100', 'JPY match 0', '2 EUR missing'],
  ],
  [
    'another currency',
    ['1 USD 5'],
    ['1 EUR 5'],
    ['EUR mismatch 100', 'USD mismatch 100', '1 EUR extra', '1 USD missing'],
  ],
  ['a doubled row', ['1 USD 5'], ['1 USD 5', '1 USD 5'], ['USD mismatch 100', '1 USD different']],
  ['no amount', ['1 USD NULL'], ['1 USD 0'], ['USD mismatch 100', '1 USD different']],
  ['past a double', ['1 USD 90071992547409.93'], ['1 USD 90071992547409.92'], ['USD match 0', '1 USD different']],
])('%s', async (_name, source, warehouse, expected) => {
  expect(await judge(source, warehouse)).toEqual(expected);
});

test('without a tolerance, even a missing row of no amount is a mismatch', async () => {
  expect(await judge(['1 USD 5', '2 USD 0'], ['1 USD 5'], 0)).toEqual(['USD mismatch 0', '2 USD missing']);
});

test('an amount that would be rounded is refused', async () => {
  await expect(judge(['1 USD 0.30000000000000004'], [])).rejects.toThrow(
    /source query gives the amount "0.3000.*cast it/,
  );
});
