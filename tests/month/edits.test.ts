import fs from 'node:fs';
import { describe, expect, it } from 'vitest';
import { valuesSql } from '../../src/connectors/netsuite/sql.js';
import { literal } from '../../src/core/sql.js';
import { missingDateParts, strptimeFormat } from '../../src/project/date-format.js';
import { Database } from '../../src/store/duckdb/session.js';
import { billing, CONTRACTS, INVOICE } from '../push/support.js';
import { invoice, lines, map, messages, money, TestProject } from '../support/project.js';

const rekeyed = (mappings, type) => [
  map('id', 'number'),
  { expression: "'A' || number", target_column: `${type}.externalId`, target_type: 'string' },
  ...mappings.slice(1),
];

function keepIds(p) {
  p.write('seeds/kept_ids.csv', p.read('target/push/kept_ids.csv')).pushWith({ kept_ids: 'kept_ids' });
}

describe('a change of ids', () => {
  it('stops the push, until the old ids are kept, and they stay kept without state/', async () => {
    const p = (await billing()).sendBasics();
    await p.run();
    const stored = p.stored;
    p.written();
    p.contract('invoice', rekeyed(CONTRACTS.invoice, 'Invoice'));
    const paid = {
      expression: "'A' || paid",
      target_column: CONTRACTS.payment[3].target_column,
      target_type: 'string',
    };
    p.contract('payment', CONTRACTS.payment.toSpliced(3, 1, map('invoice', 'applyList.apply[].paid'), paid));
    expect(messages(await p.runFailing())).toContain('such as N1-INV-A1 for N1-INV-1');
    expect(await p.open()).toContain('N1-INV-A1|unsent|IDS_CHANGED');
    keepIds(p);
    await p.run();
    expect([p.written(), await p.open()]).toEqual([[], []]);
    await p.send('invoice', INVOICE, '1,1,1,11.00', '2,1,1,2.00').run();
    p.remove('data/state');
    await p.run();
    expect(p.stored).toEqual([...stored, 'N1-INV-A2'].sort());
    expect(p.record('N1-INV-1').fields.itemList).toMatchObject([{ amount: '11.00' }]);
  });

  it('is seen when an entity is renamed after its files have left the inbox, and can be confirmed', async () => {
    const p = (await billing({ customer: CONTRACTS.customer })).send('customer', 'id,name', '1,Alder');
    await p.run();
    p.remove('inbox/customer');
    await p.contract('customer', CONTRACTS.customer, { entity_code: 'N2' }).run();
    expect(messages(await p.send('customer', 'id,name', '1,Alder Oy').runFailing())).toContain('N2-CUS-1 for N1-CUS-1');
    await p.cli(0, 'run', 'push', '--new-ids');
    await p.send('customer', 'id,name', '1,Alder AB').run();
    expect(p.stored).toEqual(['N1-CUS-1', 'N2-CUS-1']);
  });

  it('is seen when the document is renamed in the same edit', async () => {
    const p = (await billing({ customer: CONTRACTS.customer })).send('customer', 'id,name', '1,Alder');
    await p.run();
    p.contract('customer', rekeyed(CONTRACTS.customer, 'Customer'), { document_type: 'client' });
    expect(messages(await p.runFailing())).toContain('N1-CUS-A1 for N1-CUS-1');
    keepIds(p);
    await p.run();
    expect([p.stored, await p.open()]).toEqual([['N1-CUS-1'], []]);
  });

  it('is told with the document that has it', async () => {
    const p = (await billing({ customer: CONTRACTS.customer, item: CONTRACTS.item })).send(
      'customer',
      'id,name',
      '1,Alder',
    );
    await p.send('item', 'id', 'HOST').run();
    const report = await p
      .contract('item', CONTRACTS.item, { entity_code: 'N2' })
      .send('customer', 'id,name', '1,Alder Oy')
      .runFailing();
    expect(report.results.filter(({ status }) => status === 'error').map(({ name }) => name)).toEqual([
      'push.billing_item',
    ]);
  });

  it('is not seen in a record that an edit quarantines while another comes', async () => {
    const p = (await billing({ customer: CONTRACTS.customer })).send('customer', 'id,name', '1,Alder', '2,Birch');
    await p.run();
    p.contract('customer', CONTRACTS.customer, { rules: [{ name: 'not_one', check: "external_id <> '1'" }] });
    await p.send('customer', 'id,name', '3,Alder').run();
    expect(await p.open()).toEqual(['N1-CUS-1|held|LEFT_SILVER']);
  });
});

it('withdraws from NetSuite a record that only a half-written file had', async () => {
  const p = (await billing()).sendBasics().pushWith({ on_delete: 'delete' });
  await p.deliver('invoice/a.csv', 'customer,item,amount,id\n1,1,500.00,70').run();
  expect(p.stored).toContain('N1-INV-70');
  await p.deliver('invoice/a.csv', 'customer,item,amount,id\n1,1,500.00,7001\n').run();
  expect(p.stored.filter((id) => id.includes('INV'))).toEqual(['N1-INV-1', 'N1-INV-7001']);
});

it.each([
  ['{"amount":"100.00","rate":"-.50"}', '{"amount":"100","rate":"-0.5000"}', true],
  ['{"memo":null,"amount":1.50}', '{"amount":1.5,"a":null,"b":null}', true],
  ['{"x":{"integer":"7"}}', '{"x":{"number":"7.00"}}', true],
  ['{"amount":"100"}', '{"amount":"10"}', false],
  ['{"amount":"1.05"}', '{"amount":"1.5"}', false],
  ['{"memo":"1.50"}', '{"memo":"1.5"}', false],
  ['{"memo":"\\"amount\\":1.50,"}', '{"memo":"\\"amount\\":1.5,"}', false],
  ['{"memo":"a"}', '{"memo":null}', false],
])('compares %s with %s by value', async (one, other, isSame) => {
  const database = await Database.open(':memory:');
  const sql = `select ${valuesSql(literal(one))} = ${valuesSql(literal(other))} as same`;
  expect(await database.use((session) => session.rows(sql))).toEqual([{ same: isSame }]);
  database.close();
});

describe('a date format', () => {
  it.each([
    ['dd/mm/yyyy', '%d/%m/%Y'],
    ['m/d/yy', '%m/%d/%y'],
    ['HH:mm dd.mm.yyyy', '%H:%M %d.%m.%Y'],
    ['yyyy-mm-dd hh:mm:ss', '%Y-%m-%d %H:%M:%S'],
    ['YYYY-MM-DD HH:MM:SS', '%Y-%m-%d %H:%M:%S'],
    ['yyyymmddHHmm', '%Y%m%d%H%M'],
    ['dd-mmm-yyyy h:mm a', '%d-%b-%Y %I:%M %p'],
  ])('%s is %s', (format, codes) => {
    expect([strptimeFormat(format), missingDateParts(format)]).toEqual([codes, []]);
  });

  it.each([
    ['%d/%M/%Y', 'month'],
    ['dd/MM', 'year'],
    ['yyyy-MM', 'day'],
  ])('%s is an error, for it has no %s', (format, part) => {
    const p = new TestProject().feed('n', invoice([map('day', 'day', 'date', { format })]));
    expect(() => p.compile()).toThrow(`has no ${part}`);
  });
});

it('keeps a store to its target, unless the profile shares it, and says which target a retry takes', async () => {
  const p = new TestProject().feed('n', invoice([money()])).deliver('n/a.csv', lines('id,amount', '1,1.00'));
  const output = (rest = {}) => ({
    type: 'duckdb',
    connections: { inbox: { type: 'folder', path: 'inbox' } },
    ...rest,
  });
  const profile = (outputs) => p.write('profiles.yml', { test: { outputs } });
  await profile({ dev: output(), prod: output() }).run();
  for (const command of [
    ['run', 'all'],
    ['query', 'from ops.files'],
  ])
    expect((await p.cli(2, ...command, '--target', 'prod')).text).toContain('is the store of target dev');
  await profile({ dev: output(), prod: output({ data_dir: 'data' }) }).cli(2, 'run', 'all', '--target', 'prod');
  profile({ dev: output({ data_dir: 'data' }), prod: output({ data_dir: 'data' }) }).write(
    'models/gold/broken.sql',
    "select error('no')\n{{config materialized='table'}}",
  );
  await p.cli(1, 'run', 'all', '--target', 'prod');
  expect((await p.cli(1, 'retry')).text).toMatch(/^Retrying "all" on target prod/);
  p.remove('models');
  await profile({ local: output({ data_dir: 'data' }) }).run();
  expect(fs.readFileSync(p.path('data/target.txt'), 'utf8')).toBe('local\n');
});
