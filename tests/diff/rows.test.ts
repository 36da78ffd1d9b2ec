import fs from 'node:fs';
import { expect, it } from 'vitest';
import { type Case, diffOf, values } from './support.js';

const keyed = (before: string, after: string): Case => ({
  key: 'id',
  before: `select 1 as id, ${before} as v`,
  after: `select 1 as id, ${after} as v`,
});

it('pairs rows by their key, and shows which cells changed', async () => {
  const { table } = await diffOf({
    t: {
      key: 'id',
      before: values('id, a, b', "1, 'x', 1", "2, 'y', 2", "3, 'z', null", "4, 'w', 4"),
      after: values('b, id, a', "1, 1, 'x'", "5, 2, 'Y'", "3, 3, 'z'", "9, 5, 'v'"),
    },
  });
  expect(table.t).toMatchObject({
    status: 'changed',
    rows: { before: 4, after: 4 },
    columns: { added: [], removed: [], retyped: [] },
    changed_columns: [
      { name: 'b', rows: 2 },
      { name: 'a', rows: 1 },
    ],
  });
  expect(table.t.examples).toEqual([
    { change: 'changed', key: { id: '2' }, before: { a: 'y', b: '2' }, after: { a: 'Y', b: '5' } },
    { change: 'changed', key: { id: '3' }, before: { b: null }, after: { b: '3' } },
    { change: 'added', key: { id: '5' }, after: { a: 'v', b: '9' } },
    { change: 'removed', key: { id: '4' }, before: { a: 'w', b: '4' } },
  ]);
});

it('counts each row once, whatever its key does', async () => {
  const rows = (...some: string[]) => values('id, v', ...some);
  const { counts, table } = await diffOf({
    doubled: { before: rows('1, 1'), after: rows('1, 1', '1, 1', '1, 1') },
    doubled_key: { key: 'id', before: rows('1, 1'), after: rows('1, 0', '1, 1') },
    null_key: { key: 'id', before: rows('null, 1', '2, 2'), after: rows('null, 3', '2, 2') },
    one_key: {
      key: 'id',
      before: 'select 1 as id, range as v from range(3000)',
      after: 'select 1 as id, range as v from range(2, 3005)',
    },
    only_key: { key: 'id', before: values('id', '1', '2'), after: values('id', '2', '3') },
    lost_key: { key: 'id', before: 'select 1 as v', after: rows('1, 2') },
    retyped_key: { key: 'id', before: rows("'7', 1", "'008', 1"), after: rows('7, 2', '8, 1') },
    no_common_column: { before: 'select 1 as a', after: 'select 1 as b' },
    'odd "name"': {
      key: 'a b',
      before: values('"a b", "order", "x""y", c0, sign', '1, 2, 3, 4, 5'),
      after: values('"A B", "order", "x""y", c0, sign', '1, 2, 4, 4, 5'),
    },
    emptied: { key: 'id', before: rows('1, 1'), after: `${rows('1, 1')} where false` },
    created: { before: undefined, after: rows('1, 1', '1, 1') },
    dropped: { before: rows('1, 1'), after: undefined },
  });
  expect(counts).toEqual({
    doubled: [2, 0, 0],
    doubled_key: [1, 0, 0],
    null_key: [0, 0, 1],
    one_key: [3, 0, 2],
    only_key: [1, 1, 0],
    lost_key: [1, 1, 0],
    retyped_key: [1, 1, 1],
    no_common_column: [1, 1, 0],
    'odd "name"': [0, 0, 1],
    emptied: [0, 1, 0],
    created: [2, 0, 0],
    dropped: [0, 1, 0],
  });
  expect(table.lost_key.notes.join()).toContain('one side lacks id');
  expect([table.created.status, table.dropped.status]).toEqual(['new', 'dropped']);
});

it('takes equal values in another type for a change of the column only', async () => {
  const pairs = [
    ['1.50::decimal(9,2)', '1.5::decimal(18,4)'],
    ['1.50::decimal(38,2)', '1.5::decimal(38,30)'],
    ['100::hugeint', '100.00'],
    ['7::ubigint', '7::tinyint'],
    ['0.10', '0.1::double'],
    ['0.00001', '0.00001::double'],
    ['0.5::float', '0.5::double'],
    ["'7'", '7'],
    ["date '2025-01-01'", "timestamp '2025-01-01'"],
    ["date '2025-01-01'", "timestamp_ns '2025-01-01'"],
    ["'a'::enum('a')", "'a'::enum('b', 'a')"],
    ['[{n: 1.5}]', '[{n: 1.500}]'],
    [`'{"a":1}'::json`, `'{"a":1}'`],
  ];
  const { tables } = await diffOf(
    Object.fromEntries(pairs.map(([one, other], at) => [`t${at + 10}`, keyed(one, other)])),
  );
  expect(tables.map(({ changed, columns }) => [changed, columns.retyped.length])).toEqual(pairs.map(() => [0, 1]));
});

it('lets no cast, collation or hash hide a difference', async () => {
  const pairs = [
    ['1.005', '1.01'],
    ['1.005::decimal(38,30)', '1.01::decimal(38,2)'],
    ["'007'", '7'],
    ['9007199254740993', '9007199254740992::double'],
    ['0', '1e-30::double'],
    ['-0.01::decimal(38,2)', '0::decimal(38,2)'],
    ["date '2025-01-01'", "timestamp '2025-01-01 00:00:01'"],
    ["timestamp '2025-01-01'", "timestamp_ns '2025-01-01 00:00:00.000000001'"],
    ['interval 1 month', 'interval 30 days'],
    ["''", 'null::varchar'],
    ['[]::integer[]', 'null::integer[]'],
    ['[1.005]', '[1.01]'],
    ['{a: 1, b: 2}', '{b: 1, a: 2}'],
    ['map {1: 2}', 'map {1: 3}'],
    ["'nan'::double", '0::double'],
  ];
  const { counts, not_compared } = await diffOf({
    ...Object.fromEntries(pairs.map(([one, other], at) => [`t${at}`, keyed(one, other)])),
    collated: {
      key: 'id',
      before: { view: "select 1 as id, 'a' collate nocase as v" },
      after: { view: "select 1 as id, 'A' collate nocase as v" },
    },
  });
  expect(not_compared).toEqual([]);
  expect(Object.values(counts)).toEqual(Array(pairs.length + 1).fill([0, 0, 1]));
});

it('finds no difference in the same rows', async () => {
  const odd = `select 'nan'::double as f, [null, {a: null::integer}] as l, '[1]'::json as j, 'a'::enum('a') as e,
    interval 1 day as i, 2::hugeint as h, map {'k': 1} as m, '\\xff'::blob as b`;
  const diff = await diffOf({
    odd: { before: odd, after: `${odd} -- again` },
    became_view: { before: odd, after: { view: odd } },
    reordered: { before: 'select 1 as a, 2 as b', after: 'select 2 as b, 1 as a' },
    clock: { before: { view: 'select now() as t' }, after: { view: 'select now() as t -- edited' } },
  });
  expect(diff).toMatchObject({ tables: [], not_compared: [], unchanged: 4 });
});

it('reads each view over the tables of its own release, and says when one fails', async () => {
  const view = (sql: string): Case => ({ before: { view: sql }, after: { view: sql } });
  const { counts, not_compared } = await diffOf({
    'the base': { before: 'select 1 as n', after: 'select 2 as n' },
    above: view('from gold."the base"'),
    unqualified: view('select lag(n, 2, n) over () as n from above'),
    quoted: view("from query('from gold.above')"),
    failing: {
      before: { view: 'select 1 as n' },
      after: { view: "select cast('x' || n as integer) as n from gold.above" },
    },
    unbound: { before: { view: 'from gold.nowhere' }, after: 'select 1 as n' },
    zeros: view('select n * 0 as n from gold.above'),
  });
  expect(counts).toEqual({ 'the base': [1, 1, 0], above: [1, 1, 0], unqualified: [1, 1, 0], quoted: [1, 1, 0] });
  expect(not_compared).toEqual([
    { name: 'gold.failing', error: expect.stringMatching(/as it is now fails: Conversion Error/) },
    { name: 'gold.unbound', error: expect.stringMatching(/as it was fails: Catalog Error/) },
  ]);
});

it('opens no file of a table whose files are the same, nor binds a view of it', async () => {
  const broken = { view: 'select no_such_column from gold.same' };
  const diff = await diffOf(
    {
      same: { before: 'select 1 as n', after: 'select 1 as n' },
      above: { before: broken, after: broken },
      other: { before: 'select 1 as n', after: 'select 2 as n' },
    },
    (p) => fs.rmSync(p.path('data/lake/gold/same'), { recursive: true }),
  );
  expect(diff).toMatchObject({ counts: { other: [1, 1, 0] }, not_compared: [], unchanged: 2 });
});
