import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Database } from '../../src/store/duckdb/session.js';
import { invoice, lines, map, messages, money, statuses, TestProject } from '../support/project.js';

const file = (...rows) => lines('id,amount', ...rows);
const current = 'select external_id, amount from silver.billing_invoice order by 1';

describe('a failing test', () => {
  it('on the lines holds back the header, the history and what reads them, and nothing else', async () => {
    const p = new TestProject().feed(
      'n',
      invoice([map('amount', 'lines[].amount', 'decimal(18,2)')], { cdc: { history: true } }),
    );
    p.write('tests/data/positive.sql', 'from {{ref "billing_invoice_line"}} where amount < 0');
    p.write('models/gold/n.sql', '{{config materialized="table"}} select count(*) from {{ref "billing_invoice"}}');
    await p.write('seeds/other.csv', lines('n', '1')).deliver('n/1.csv', file('1,1.00')).run();
    const report = await p.write('seeds/other.csv', lines('n', '2')).deliver('n/2.csv', file('2,-2.00')).runFailing();
    expect(messages(report)).toContain('gold.n held: test.positive failed');
    const counts = [
      'silver.billing_invoice',
      'silver.billing_invoice_line',
      'silver.billing_invoice_history',
      'standard.billing_north_n1_invoice',
    ].map((name) => `(select count(*) from ${name})`);
    expect(await p.rows(`select ${counts}, (from gold.n), (from reference.other)`)).toEqual(['1|1|1|2|1|2']);

    // Selecting only what lies downstream must not leak the rows that failed.
    expect(messages(await p.runFailing({ select: ['gold'] }))).toMatch(
      /gold.n held: test.positive failed when it last ran/,
    );
    expect(await p.rows('from gold.n')).toEqual(['1']);
    await p.deliver('n/3.csv', file('2,2.00')).run();
    expect(await p.rows('from gold.n')).toEqual(['2']);
  });

  it('on a view keeps its rows, though the table under it is published', async () => {
    const p = new TestProject()
      .write('seeds/s.csv', lines('n', '1'))
      .write('models/gold/v.sql', 'select n * 10 as n from {{ref "s"}}');
    await p
      .write('models/gold/w.sql', 'from {{ref "v"}}')
      .write('tests/data/small.sql', 'from {{ref "v"}} where n > 40')
      .run();
    await p.write('seeds/s.csv', lines('n', '5')).runFailing();
    expect(await p.rows('from reference.s, gold.v, gold.w')).toEqual(['5|10|10']);
    await p.write('seeds/s.csv', lines('n', '2')).run();
    expect(await p.rows('from reference.s, gold.v, gold.w')).toEqual(['2|20|20']);
  });

  it('does not stop run models --publish-untested, which warns of it', async () => {
    const p = new TestProject().write('seeds/s.csv', lines('n', '1')).write('tests/data/bad.sql', 'from {{ref "s"}}');
    await p.runFailing();
    expect(messages(await p.run({ command: 'models', publishUntested: true }))).toContain(
      'reference.s is published untested, and test.bad failed',
    );
    expect(await p.rows('from reference.s')).toEqual(['1']);
  });

  it('is run again each time, while a pass on the same rows is remembered', async () => {
    const p = new TestProject()
      .write('seeds/s.csv', lines('n', '1'))
      .write('tests/data/good.sql', 'from {{ref "s"}} where false');
    await p.write('tests/data/bad.sql', 'from {{ref "s"}}').runFailing();
    expect(statuses(await p.runFailing())).toEqual({ 'reference.s': 'no-op', 'test.bad': 'fail', 'test.good': 'pass' });
    expect(await p.rows('select name, count(*) from ops.test_results group by all order by 1')).toEqual([
      'test.bad|2',
      'test.good|1',
    ]);
  });
});

it('a view that its table no longer fits keeps its rows, with a warning', async () => {
  const p = new TestProject()
    .write('seeds/s.csv', lines('n', '1'))
    .write('models/gold/v.sql', 'select n from {{ref "s"}}');
  await p.write('models/gold/w.sql', 'from {{ref "v"}}').run();
  expect(messages(await p.write('seeds/s.csv', lines('m', '2')).run({ command: 'seed' }))).toMatch(
    /gold.v keeps its last published rows/,
  );
  expect(await p.rows('from gold.w')).toEqual(['1']);
});

it('replaced Parquet files stay for the grace period, then go', async () => {
  const parquet = (p) => p.files('data/lake/silver').length;
  for (const [grace_period, expected] of [
    ['1h', 2],
    ['0s', 1],
  ]) {
    const p = new TestProject({ grace_period }).feed('n', invoice([money()]));
    await p.deliver('n/1.csv', file('1,1.00')).run();
    await p.deliver('n/2.csv', file('1,2.00')).run();
    expect([parquet(p), await p.rows(current)]).toEqual([expected, ['1|2.00']]);
  }
});

it.each(['before', 'after'])("an analyst's table is set aside when the shell closes %s the run", async (when) => {
  const p = new TestProject().write('seeds/s.csv', lines('n', '1'));
  await p.run();
  const shell = await Database.open(p.path('data/warehouse.duckdb'));
  await shell.use((session) => session.run('create table mine as select 42 as n'));
  if (when === 'before') shell.close();
  const { text } = await p.write('seeds/s.csv', lines('n', '2')).cli(0, 'seed');
  if (when === 'after') shell.close();
  const aside = await Database.open(/main.mine moved to (.*)/.exec(text)[1]);
  expect(await aside.use((session) => session.count('from mine'))).toBe(42);
  aside.close();
  expect(await p.rows('from reference.s')).toEqual(['2']);
  await expect(p.rows('from mine')).rejects.toThrow(/does not exist/);
});

it('after the folder moves, the next run mends the catalogue', async () => {
  const p = new TestProject()
    .feed('n', invoice([money()]))
    .write('models/gold/v.sql', 'select amount from {{ref "billing_invoice"}}');
  await p.deliver('n/1.csv', file('1,1.00')).run();
  fs.renameSync(p.dir, `${p.dir} [moved]`);
  p.dir = `${p.dir} [moved]`;
  expect(Object.values(statuses(await p.run()))).toEqual(Array(5).fill('no-op'));
  expect(await p.rows('from gold.v')).toEqual(['1.00']);
  await p.deliver('n/2.csv', file('1,2.00')).run();
  expect(await p.rows('from gold.v')).toEqual(['2.00']);
});
