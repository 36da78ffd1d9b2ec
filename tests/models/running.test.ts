import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { dryRun } from '../../src/runner/dry-run.js';
import { runSchedule } from '../../src/runner/schedule.js';
import { invoice, lines, messages, money, statuses, TestProject } from '../support/project.js';
import { sideBySide, versions } from './side-by-side.js';

const table = (sql) => `{{config materialized="table"}}\n${sql}`;

describe('a model runs again', () => {
  it('when it reads the clock or a file, even through a view that is not selected', async () => {
    const p = new TestProject().write('n.csv', lines('n', '1'));
    p.write('models/silver/outside.sql', "from read_csv('n.csv')").write(
      'models/gold/copy.sql',
      table('from {{ref "outside"}}'),
    );
    await p
      .write('models/gold/fixed.sql', table('select 1'))
      .write('models/gold/clock.sql', table('select now()'))
      .run();
    p.write('n.csv', lines('n', '2'));
    expect(statuses(await p.run({ select: ['gold'] }))).toEqual({
      'gold.copy': 'success',
      'gold.fixed': 'no-op',
      'gold.clock': 'success',
    });
    expect(await p.rows('from gold.copy')).toEqual(['2']);
    // The reader stands in another folder, where the relative path means nothing.
    expect(await p.rows('from silver.outside')).toEqual(['1']);
  });

  it('when the table behind an ephemeral model changed in an earlier run', async () => {
    const p = new TestProject().write('seeds/s.csv', lines('n', '1'));
    p.write('models/silver/e.sql', '{{config materialized="ephemeral"}} select n + 1 as n from {{ref "s"}} -- end');
    await p.write('models/gold/t.sql', table('with own as (from {{ref "e"}}) from own')).run();
    await p.write('seeds/s.csv', lines('n', '5')).run({ command: 'seed' });
    await p.run({ command: 'models', select: ['t'] });
    expect(await p.rows('from gold.t')).toEqual(['6']);
    expect(await p.rows("from ops.catalogue where name = 'silver.e'")).toEqual([]);
  });

  it('with the upstream that was never built, and a document with its lines', async () => {
    const p = new TestProject().feed('n', invoice([{ ...money(), target_column: 'lines[].amount' }]));
    p.write('models/gold/a.sql', 'from {{ref "billing_invoice"}}').write('models/gold/other.sql', 'select 1');
    expect(Object.keys(statuses(await p.run({ command: 'models', select: ['a'] }))).sort()).toEqual([
      'bronze.billing_north_n1_invoice',
      'gold.a',
      'silver.billing_invoice',
      'silver.billing_invoice_line',
      'standard.billing_north_n1_invoice',
    ]);
  });
});

it('a model may change its kind, and leaves the catalogue when removed', async () => {
  const p = new TestProject();
  for (const [index, kind] of ['view', 'table', 'view', 'incremental'].entries()) {
    await p.write('models/gold/m.sql', `{{config materialized="${kind}"}} select ${index} as n`).run();
    expect(await p.rows('from gold.m')).toEqual([`${index}`]);
  }
  p.remove('models/gold/m.sql');
  await p.run();
  await expect(p.rows('from gold.m')).rejects.toThrow(/does not exist/);
  // Rows that cannot be worked out again wait for the model's return.
  await p.write('models/gold/m.sql', '{{config materialized="incremental"}} select 4 as n').run();
  expect(await p.rows('from gold.m order by n')).toEqual(['3', '4']);
});

it('published types and values are those of the model', async () => {
  const sql =
    "select sum(n) as total, interval '-1 microsecond' as gap, [2::hugeint] as nested from (values (9007199254740993), (2)) t(n)";
  const p = new TestProject()
    .write('models/gold/m.sql', table(sql))
    .write('models/gold/none.sql', table(`from (${sql}) where false`));
  await p.run();
  expect(await p.rows('select total, typeof(total), gap::varchar, typeof(nested) from gold.m')).toEqual([
    '9007199254740995|HUGEINT|-00:00:00.000001|HUGEINT[]',
  ]);
  expect(await p.rows('select count(total) from gold.none')).toEqual(['0']);
});

it('a SQL error points at the line of the file', async () => {
  const { p, next } = sideBySide({
    unbound: [
      table(
        '{{!-- a\nb --}}\nselect\n{{#each (list 1 2 3) as |n|}}\n  {{n}} as c{{n}},\n{{/each}}\n  {{> two}},\n  nope\nfrom {{ref "e"}}',
      ),
    ],
    unparsed: ['select 1,\n\n  from from {{ref "e"}}'],
    in_a_macro: versions(
      'materialized="incremental" unique_key="x" deleted_when="x = 0"',
      'select x,\n  \nnope from {{ref "e"}}',
    ),
  });
  p.write('macros/two.sql', '1 as a,\n2 as b');
  p.write('models/silver/e.sql', '{{config materialized="ephemeral"}}\nselect\n1 as x');
  const lineOf = { unbound: 9, unparsed: 3, in_a_macro: 3 };
  const said = await next({ failing: Object.keys(lineOf) });
  for (const [name, line] of Object.entries(lineOf))
    expect(said(name)).toMatch(new RegExp(`^models/gold/${name}.sql:${line}  (Binder|Parser) Error`));
});

describe('hooks', () => {
  it('run around the model, in its transaction', async () => {
    const model = (n, post) =>
      `{{config materialized="table" pre_hook="create or replace temp table t as select ${n} as n" post_hook=(list "update {{self}} set n = n + 1" "${post}")}} from t`;
    const p = new TestProject().write('models/gold/m.sql', model(1, 'select 1, 2'));
    await p.write('models/gold/copy.sql', table('from {{ref "m"}}')).run();
    await p.write('models/gold/m.sql', model(7, 'select nope')).runFailing();
    await p.run({ select: ['copy'], fullRefresh: true });
    expect(await p.rows('from gold.m, gold.copy')).toEqual(['2|2']);
  });
});

it('an enforced contract stops other columns and broken constraints, and keeps the earlier rows', async () => {
  const cases = [
    [
      'retyped',
      'select 1 as id, 1.5::double as amount, 3 as extra',
      /\+ extra INTEGER\n {2}~ amount DECIMAL\(18,2\) -> DOUBLE/,
    ],
    ['narrower', 'select 1 as id', /- amount DECIMAL\(18,2\)/],
    ['repeated', 'select unnest([7, 7]) as id, 1::decimal(18,2) as amount', /constraint primary_key \(id\)\n7\|2/],
    ['keyless', 'select null::int as id, 1::decimal(18,2) as amount', /constraint primary_key \(id\)\nNULL\|1.00/],
    ['negative', 'select 1 as id, -1::decimal(18,2) as amount', /constraint check \(amount >= 0\)/],
  ];
  const contract = (name) => ({
    name,
    config: { materialized: 'table', contract: { enforced: true } },
    columns: [
      { name: 'id', data_type: 'int', constraints: [{ type: 'primary_key' }] },
      { name: 'amount', data_type: 'numeric(18,2)', constraints: [{ type: 'check', expression: 'amount >= 0' }] },
    ],
  });
  const names = cases.map(([name]) => name);
  const { p, next, rows } = sideBySide(
    Object.fromEntries(cases.map(([name, sql]) => [name, ['select 5 as id, 5::decimal(18,2) as amount', sql]])),
  );
  p.write('models/gold/contracts.yml', { models: names.map(contract) });
  await next();
  const said = await next({ failing: names });
  for (const [name, , expected] of cases) {
    expect(said(name)).toMatch(expected);
    expect(await rows(name), name).toEqual(['5|5.00']);
  }
});

it('warns of a documented column that is not there', async () => {
  const p = new TestProject().write('models/gold/m.sql', 'select 1 as amount');
  p.write('models/gold/m.yml', { models: [{ name: 'm', columns: [{ name: 'amout' }] }] });
  expect(messages(await p.run())).toMatch(
    /documents a column "amout" that gold.m does not have; did you mean "amount"/,
  );
});

describe('a dry run', () => {
  it('finds a wrong column before there is any data, and creates nothing', async () => {
    const p = new TestProject().feed('n', invoice([money()])).write('models/gold/child.sql', 'from {{ref "m"}}');
    const report = await dryRun(
      p.write('models/gold/m.sql', 'select\n amout from {{ref "billing_invoice"}}').compile(),
    );
    expect(statuses(report)).toMatchObject({
      'silver.billing_invoice': 'success',
      'gold.m': 'error',
      'gold.child': 'skipped',
    });
    expect(messages(report)).toMatch(/m.sql:2 {2}Binder Error/);
    expect(fs.existsSync(p.path('data'))).toBe(false);
  });

  it('says what would run and why, and binds the incremental branch', async () => {
    const p = new TestProject().write('seeds/s.csv', lines('n', '1')).write('models/gold/same.sql', 'select 1');
    await p
      .write(
        'models/gold/m.sql',
        '{{config materialized="incremental"}} from {{ref "s"}} {{#if is_incremental}}where nope{{/if}}',
      )
      .write('models/gold/t.sql', table('from {{ref "s"}}'))
      .run();
    const { text } = await p.write('seeds/s.csv', lines('n', '2')).cli(1, 'run', 'models', '--dry-run');
    expect(text).toMatch(/to run +reference.s +because seeds\/s.csv changed/);
    expect(text).toMatch(/to run +gold.t +because reference.s would run/);
    expect(text).not.toContain('gold.same');
    expect(text).toContain('2 to run, 1 up to date, 1 in error');
    expect(text).toMatch(/error +gold.m\n.*"nope"/);
    expect(await p.rows('from reference.s')).toEqual(['1']);
  });
});

it('the schedule overlaps independent work, keeps order through unplanned nodes, and stops only descendants', async () => {
  const waits = new Map(Object.entries({ a: [], b: [], c: [], skip: ['a'], d: ['skip'], e: ['b'] }));
  const log = [];
  let running = 0;
  let most = 0;
  await runSchedule({
    waits,
    planned: new Set(['a', 'b', 'c', 'd', 'e']),
    concurrency: 2,
    async work(name, blockedBy) {
      most = Math.max(most, ++running);
      await new Promise(setImmediate);
      running--;
      log.push(`${name}:${blockedBy ?? ''}`);
      return name !== 'a';
    },
  });
  expect([most, log.toSorted()]).toEqual([2, ['a:', 'b:', 'c:', 'd:a', 'e:']]);
});
