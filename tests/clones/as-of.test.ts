import fc from 'fast-check';
import { expect, it } from 'vitest';
import { correct, erase, retract, undo } from '../../src/index.js';
import { parseAsOf } from '../../src/ops/clone/as-of.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { WHY } from '../decisions/support.js';
import { travel } from '../operations/support.js';
import { Shop, textOf } from '../store/shop.js';
import { invoice, lines, map, money, TestProject } from '../support/project.js';
import { addTarget, hashesOf, now, rowsAsOf } from './support.js';

it('reads a day as its end, and a time as UTC unless it has an offset', () => {
  const read = (text) => parseAsOf(text).toISOString();
  expect(read('2026-11-03')).toBe('2026-11-03T23:59:59.999Z');
  expect(read('2026-11-03 17:00')).toBe('2026-11-03T17:00:00.000Z');
  expect(read('2026-11-03 17:00:01.123456+01')).toBe('2026-11-03T16:00:01.123Z');
  expect(read('2026-11-03t00:30-0530')).toBe('2026-11-03T06:00:00.000Z');
  for (const text of ['', 'yesterday', '03/11/2026', '2026-02-30', '2026-13-01', '2026-11-03T25:00', '1793750400'])
    expect(() => read(text), text).toThrow('--as-of takes a day');
  const times = fc.date({ min: new Date(0), max: new Date('2999-01-01'), noInvalidDate: true });
  fc.assert(
    fc.property(times, (time) => read(time.toISOString()) === time.toISOString()),
    { seed: 1 },
  );
});

it('gives every table as it was after each run, across deliveries, decisions and their undoing', async () => {
  const shop = await Shop.open();
  // What an incremental model has gathered depends on the runs, so it is left out.
  const sql = textOf().replace(/ union all select 'gold\.booked.*?as one/, '');
  const moments: [string, string[]][] = [];
  const note = async () => {
    await shop.run();
    moments.push([await now(), await shop.rows(sql)]);
  };
  shop.firstDay();
  await note();
  await correct(shop.compile(), { file: '2.csv', row: 4, set: { amount: '9.00' } }, WHY);
  await note();
  const { decision_id } = await retract(shop.compile(), { file: '2.csv' }, WHY);
  shop.secondDay();
  await note();
  await undo(shop.compile(), { decision_id }, WHY);
  await note();
  await maintain(shop.compile());

  const before = hashesOf(shop, 'data');
  expect(new Set(moments.map(([, rows]) => rows.join())).size).toBe(4);
  for (const [time, rows] of moments) expect(await rowsAsOf(shop, time, sql), time).toEqual(rows);
  expect(await rowsAsOf(shop, moments[0][0], 'select sum(amount) from gold.booked')).toEqual(['6.00']);
  expect(hashesOf(shop, 'data')).toEqual(before);

  const audit = addTarget(shop, 'audit');
  await audit.clone({ asOf: new Date(moments[0][0]) });
  expect(await audit.rows(sql)).toEqual(moments[0][1]);
  expect(await audit.rows('select count(*) from ops.decisions')).toEqual(['0']);
  await audit.run();
  expect(await audit.rows('from gold.total')).toEqual(await shop.rows('from gold.total'));
});

it('reads files that retention has deleted, and brings back nobody who was erased later', async () => {
  const p = new TestProject().feed('a', invoice([map('name', 'name', 'string', { personal: true }), money()]));
  const file = (...rows) => lines('id,name,amount', ...rows);
  await p.deliver('a/1.csv', file('1,Ingrid Falk,10.00', '2,Olof Berg,1.00')).run();
  const then = await now();
  await p.deliver('a/2.csv', file('1,Ingrid Falk,20.00', '3,Per Ek,3.00')).run();
  p.write('operations.yml', { maintain: { keep_raw: '1d' } });
  travel(48);
  expect((await maintain(p.compile())).raw_deleted.files).toBe(2);
  const sql = 'select external_id, name, amount from silver.billing_invoice order by 1';
  expect(await rowsAsOf(p, then, sql)).toEqual(['1|Ingrid Falk|10.00', '2|Olof Berg|1.00']);

  await retract(p.compile(), { file: '1.csv' }, WHY);
  await erase(p.compile(), { document: 'billing_invoice', key: ['1'] }, WHY);
  const erased = ['1|NULL|10.00', '2|Olof Berg|1.00'];
  expect(await rowsAsOf(p, then, sql)).toEqual(erased);
  await p.run();
  expect(await rowsAsOf(p, then, sql)).toEqual(erased);
});

it("says what it cannot take back in time, and shows no table with today's rows", async () => {
  const p = new TestProject()
    .feed('a', invoice([money(), map('at', 'at', 'date')]))
    .write(
      'snapshots/seen.sql',
      '{{config unique_key="external_id" strategy="timestamp" updated_at="at"}} from {{ref "billing_invoice"}}',
    )
    .write('models/gold/age.sql', 'select current_date - max("at") as days from {{ref "seen"}}')
    .write('models/gold/other.sql', '{{config materialized="table"}} from {{ref "billing_invoice"}}');
  await p.deliver('a/1.csv', lines('id,amount,at', '1,1.00,2020-01-01')).run();
  const then = await now();
  await p.deliver('a/2.csv', lines('id,amount,at', '1,2.00,2020-01-02')).run();

  const warnings = [];
  expect(await rowsAsOf(p, then, 'select amount from snapshots.seen, gold.age', warnings)).toEqual(['1.00']);
  expect(warnings).toEqual([
    expect.stringContaining('snapshots.seen gathers rows from run to run'),
    expect.stringContaining('as it is now: gold.age'),
  ]);
  await expect(rowsAsOf(p, then, "from snapshots.seen, query_table('gold.' || 'other')")).rejects.toThrow(
    'does not exist',
  );
  const { stdout, text } = await p.cli(0, 'query', 'select count(*) n from gold.other', '--as-of=2020-01-01', '--json');
  expect(JSON.parse(stdout)).toEqual([{ n: 0 }]);
  expect(text).toContain('warning: nothing had been delivered by 2020-01-01T23:59:59.999Z');
  p.write('models/gold/other.sql', 'select missing from {{ref "billing_invoice"}}');
  await expect(rowsAsOf(p, then, 'from gold.other')).rejects.toThrow('gold.other cannot be built as of');
});
