import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, it } from 'vitest';
import { hashesOf, now, rowsAsOf } from '../clones/support.js';
import { deliverOld } from '../month/support.js';
import { checkout, invoice, lines, map, money, TestProject } from '../support/project.js';

/** The commit that released each earlier format. */
const RELEASES = [
  [1, '9d7764b'],
  [2, '517ad4a'],
];

const NUMBERS = `
  select sum(credit_limit) from silver.billing_customer union all select sum(amount) from silver.billing_invoice_line
  union all select count(*) from silver.billing_invoice_history union all select sum(amount) from silver.billing_fee`;

/** Builds a release in a project's folder, and gives a function that runs it there. */
function install(commit: string, p: TestProject) {
  const { dir } = new TestProject();
  const inDir = { cwd: dir, maxBuffer: 2 ** 28 };
  execFileSync('tar', ['-x'], { ...inDir, input: execFileSync('git', ['-C', checkout, 'archive', commit], inDir) });
  // With its own libraries, since the DuckDB that wrote a store is part of its format.
  execFileSync('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], inDir);
  execFileSync('npm', ['run', 'build'], inDir);
  return (...args: string[]) =>
    execFileSync(process.execPath, [path.join(dir, 'dist/cli/main.js'), ...args], { cwd: p.dir });
}

// Most of it goes to installing and building the earlier release.
const LONG = { timeout: 360_000 };

it.each(RELEASES)('a store of format %i keeps its numbers, and sends nothing again', LONG, async (_format, commit) => {
  const p = new TestProject({ connections: { netsuite: { type: 'netsuite', simulate: true } } });
  const old = install(commit, p);
  const customer = (credit = 'decimal(18,2)') => ({
    document_type: 'customer',
    mappings: [
      map('id', 'Customer.externalId'),
      map('id', 'Customer.companyName'),
      map('amount', 'Customer.creditLimit', credit),
    ],
  });
  const lined = invoice([map('amount', 'lines[].amount', 'decimal(18,2)')], { cdc: { history: true } });
  p.write('contracts/billing_master.yaml', { push: { connection_ref: 'netsuite' } }).feed('c', customer());
  p.feed('i', { ...lined, mappings: [map('id', 'external_id'), ...lined.mappings.slice(1)] });
  p.feed('a', { document_type: 'fee', mappings: [map('id'), money()], cdc: { mode: 'append' } });
  const file = (...rows: string[]) => lines('id;amount', ...rows);
  // Today's checks would refuse this file, for its code page and for its total.
  p.feed(
    't',
    { document_type: 'tax', mappings: [map('id'), money()], cdc: { mode: 'append' } },
    { csv_options: { totals_row: 'last' } },
  );
  p.deliver('t/a.csv', Buffer.from(file('Dvo\xf8\xe1k M\xecln\xedk;1,00', 'Total;9,00'), 'latin1'));
  for (const feed of ['c', 'i', 'a']) p.deliver(`${feed}/new.csv`, file('1;2,50', '2;x'));
  // DuckDB 2.0 misreads the first as 1.5 stored it, and gives the sum in the second more digits.
  p.write('models/gold/back.sql', 'select i, lag(i, 2, -1) over (order by i) as back from range(3) as t(i)');
  const twice = 'select external_id, credit_limit + credit_limit as amount from {{ref "silver.billing_customer"}}';
  p.write(
    'models/gold/twice.sql',
    `{{config materialized="incremental" unique_key="external_id" on_schema_change="fail"}}\n${twice}`,
  );
  old('run', 'all');
  for (const feed of ['c', 'i']) deliverOld(p, `${feed}/old.csv`, file('1;1.200'), 5);
  p.deliver('a/copy.csv', file('1;2,50', '2;x'));
  old('run', 'all');

  const numbers = () => p.rows(NUMBERS);
  const before = await numbers();
  expect(before).toEqual(['1.20', '1.20', '2.00', '5.00']);
  const pushes = () => p.rows('select count(*) from ops.push_log');
  const sent = await pushes();

  // A plan tries the upgrade on a clone, so the earlier release can still open the store.
  const stored = hashesOf(p, 'data');
  expect(JSON.parse((await p.cli(0, 'plan', '--json')).stdout).push).toEqual({ create: 0, update: 0, delete: 0 });
  expect(await rowsAsOf(p, await now(), NUMBERS)).toEqual(before);
  expect((await p.cli(0, 'reconcile', 'netsuite')).text).toContain('No difference was found');
  expect(hashesOf(p, 'data')).toEqual(stored);

  // Before the first run, the commands that only read meet the old format.
  for (const command of [['status'], ['debug'], ['trace', '1'], ['build', '--dry-run'], ['docs', 'generate']])
    await p.cli(0, ...command);
  await p.cli(0, 'retract', 'copy.csv', '--reason', 'a copy');
  await p.cli(0, 'undo', '1', '--reason', 'not yet');
  const backs = async (table) =>
    (await p.cli(0, 'query', '--format', 'csv', `select back from ${table} order by i`)).stdout;
  expect(await backs('gold.back')).toBe(lines('back', '-1', '-1', '0'));
  p.write('models/gold/copy.sql', '{{config materialized="table"}}\nfrom {{ref "back"}}');
  const { text } = await p.cli(0, 'run', 'all');
  expect(await backs('gold.copy')).toBe(lines('back', '-1', '-1', '0'));
  expect(text).toMatch(/a\.csv: .*windows-1250.*An earlier release stored it/);
  expect(await p.rows("select status, rows_loaded from ops.files where feed = 'billing_tax'")).toEqual(['loaded|1']);
  expect(text).toContain('old.csv is still read with a decimal point');
  expect(text).toContain('copy.csv is a copy of new.csv. An earlier release loaded both');
  await p.deliver('c/more.csv', file('1;1,20')).run();
  expect(await p.rows('select amount, typeof(amount) from gold.twice')).toEqual(['2.40|DECIMAL(18,2)']);
  p.remove('models/gold/twice.sql');
  await p.feed('c', customer('decimal(20,4)')).run();
  expect(await pushes()).toEqual(sent);
  await p.feed('c', customer()).run({ fullRefresh: true });
  expect(await numbers()).toEqual(before);

  // New files rank among the old ones, and follow what those showed.
  deliverOld(p, 'c/older.csv', file('1;9,00'), 1)
    .deliver('i/next.csv', file('3;1.200'))
    .deliver('a/third.csv', file('1;2,50', '2;x'));
  await p.run();
  const after = ['1.20', '1201.20', '3.00', '5.00'];
  expect([await numbers(), await pushes()]).toEqual([after, sent]);

  // What the earlier release stored can be decided on.
  await p.cli(0, 'retract', 'copy.csv', '--reason', 'a copy');
  await p.cli(
    0,
    'correct',
    'new.csv',
    '--feed',
    'billing_fee',
    '--row',
    '2',
    '--set',
    'amount=0,25',
    '--reason',
    'a typo',
  );
  for (const isStateLost of [false, true]) {
    if (isStateLost) p.remove('data/state');
    await p.run();
    expect(await numbers()).toEqual([...after.slice(0, 3), '2.75']);
  }
});
