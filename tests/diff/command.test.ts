import { expect, it } from 'vitest';
import { compile, load, run } from '../../src/index.js';
import { fixture, invoice, lines, map, money, TestProject } from '../support/project.js';

const totals = (amount: string) =>
  `{{config materialized="table" unique_key="currency"}} select currency, ${amount} as total from {{ref "silver.billing_invoice"}} group by 1`;

/** `prod` has an earlier `gold.totals` than `dev`, and a table that has left the project. Its secrets are not set. */
const twoTargets = fixture(async () => {
  const p = new TestProject().feed('i', invoice([map('currency'), money()]));
  const connections = { inbox: { type: 'folder', path: 'inbox' } };
  const profile = (prod: object) => ({
    test: {
      target: 'dev',
      outputs: {
        dev: { type: 'duckdb', data_dir: 'data', connections },
        same: { type: 'duckdb', data_dir: './data' },
        cluster: { type: 'databricks', data_dir: 'cluster', token: '{{env_var "UNSET_TOKEN"}}' },
        empty: { type: 'duckdb', data_dir: 'empty' },
        prod: { type: 'duckdb', data_dir: 'prod', connections: prod },
      },
    },
  });
  p.write('profiles.yml', profile(connections)).write('models/gold/totals.sql', totals('sum(amount)'));
  p.write('models/gold/old.sql', 'select 1 as n').deliver(
    'i/a.csv',
    lines('id,currency,amount', '1,EUR,1200.00', '2,SEK,5.00'),
  );
  await run(compile(load({ projectDir: p.dir, target: 'prod' })));
  p.remove('models/gold/old.sql');
  await p.write('models/gold/totals.sql', totals('sum(greatest(amount, 6))')).run();
  const inbox = { type: 'sftp', host: 'localhost', username: 'u', password: '{{env_var "UNSET_PASSWORD"}}' };
  return p.write('profiles.yml', profile({ inbox }));
});

it('prints what differs, and changes neither store', async () => {
  const p = await twoTargets();
  const files = [p.files('data'), p.files('prod')];
  expect((await p.cli(0, 'diff', '--against', 'prod')).text).toMatchInlineSnapshot(`
    "From prod (before) to dev (after).

    - gold.old: dropped, 1 row

    ~ gold.totals: 1 row changed (2 rows)

      ~ total differs in 1 row

      sum of  currency  before  after  difference
      ------  --------  ------  -----  ----------
      total   SEK         5.00   6.00       +1.00

      Examples
        ~ SEK: total 5.00 → 6.00

    Tables: 0 new, 1 changed, 1 dropped, 3 the same. In all: 1 row removed, 1 changed.
    "
  `);
  const { stdout } = await p.cli(
    1,
    'diff',
    '--against',
    'prod',
    '--exit-code',
    '--format',
    'markdown',
    '--exclude',
    'totals',
  );
  expect(stdout).toContain('### \\- gold.old: dropped, 1 row');
  expect(stdout).not.toContain('totals');
  const same = await p.cli(0, 'diff', '--against', 'prod', '--exit-code', '--select', 'silver', '--json');
  expect(JSON.parse(same.stdout)).toMatchObject({ ok: true, tables: [], unchanged: 1, behind: [] });
  expect([p.files('data'), p.files('prod')]).toEqual(files);
});

it('warns of tables that are behind the project', async () => {
  const p = await twoTargets();
  const behind = async () => JSON.parse((await p.cli(0, 'diff', '--against', 'prod', '--json')).stdout).behind;
  p.write('tests/data/small.sql', 'from {{ref "gold.totals"}} where total > 2000');
  await p.deliver('i/b.csv', lines('id,currency,amount', '3,EUR,900.00')).runFailing();
  expect(await behind()).toEqual(['gold.totals']);
  p.remove('tests/data/small.sql');
  p.write('models/gold/totals.sql', totals('max(amount)')).write('models/gold/unbuilt.sql', 'select 1');
  expect((await behind()).sort()).toEqual(['gold.totals', 'gold.unbuilt']);
});

it('exits 1 when a table cannot be compared', async () => {
  const p = await twoTargets();
  p.remove('prod/lake/silver');
  const { text } = await p.cli(1, 'diff', '--against', 'prod', '--select', 'silver');
  expect(text).toContain('1 table could not be compared');
  expect(text).not.toContain('No differences');
});

it.each([
  [[], 'name the target to compare with'],
  [['--against', 'prd'], 'did you mean "prod"'],
  [['--against', 'same'], 'have the same store'],
  [['--against', 'empty'], 'nothing is published'],
  [['--against', 'cluster'], 'nothing is published'],
])('refuses %j', async (flags, message) => {
  expect((await (await twoTargets()).cli(2, 'diff', ...flags)).text).toContain(message);
});
