import fs from 'node:fs';
import { expect, test } from 'vitest';
import { close } from '../../src/ops/decisions/commands.js';
import { configure } from '../operations/support.js';
import { BY, books, invoices, payments, plan, postedFixture, SETTINGS } from './support.js';

const posted = postedFixture();

test('tells the change to the books and what would not go, without a request or a secret', async () => {
  const p = await posted();
  await close(p.compile(), { through: '2025-10-31' }, BY);
  invoices(p, '1,90000.00,tax=19.00,memo=@team', '2,200.00,gone=true', '3,300.00,currency=USD', 'C1,-7.05,tax=-1.00');
  invoices(p, '4,4.00,date=2025-10-01', '5,5.00', '6,TBD', '7,7.00,currency=XYZ');
  payments(p, '4,4.00,4').send('item', 'code', '3');
  const { account } = p.netsuite.token;
  const secret = '{{env_var "BLUEBILL_TEST_UNSET"}}';
  p.connect({ account, consumer_key: secret, consumer_secret: secret, token_id: secret, token_secret: secret });
  const state = fs.readFileSync(p.path('data/state/bluebill_state.duckdb'));

  const { text } = await p.cli(1, 'plan');
  const lines = text.split('\n').map((line) => line.trim().replace(/ +/g, ' '));
  for (const line of [
    '1: kim closed the books through 2025-10-31',
    '~ update Invoice EUR 2 400.00 90,000.00 +89,600.00 +19.00',
    '~ update Invoice USD 1 0.00 300.00 +300.00',
    '- delete Invoice EUR 1 200.00 -200.00',
    '+ create CreditMemo EUR 1 -7.05 -7.05 -1.00',
    '~ N1-INV-1 of 2025-11-03: EUR 100.00 → EUR 90,000.00',
    '~ Invoice.memo in N1-INV-1: NULL → @team',
  ])
    expect(lines).toContain(line);
  expect(text).toMatch(/Would be refused\s+! \d+\.csv \(billing_n1_item\)/);
  expect(text).toContain('1 in quarantine (row 3: amount');
  expect(text).toContain('1 Invoice record for EUR 4.00 held: N1-INV-4: PERIOD_CLOSED');
  expect(text).toContain('refused: N1-INV-7: INVALID_RECORD');
  expect(text).toContain('waiting: N1-PAY-4: PARENT_NOT_SAVED');
  const [, id] = /2 to create, 2 to update, 1 to delete.*approve (p\w+)\n$/s.exec(text) ?? [];
  expect(
    p
      .read(`target/plan/${id}/push.csv`)
      .split('\n')
      .map((row) => row.split(',').slice(0, 6).join()),
  ).toEqual([
    'external_id,action,date,currency,amount,changed_fields',
    'N1-INV-1,update,2025-11-03,EUR,90000.00,itemList.amount itemList.tax1Amt memo',
    'N1-INV-2,delete,2025-11-03,EUR,200.00,',
    'N1-INV-3,update,2025-11-03,USD,300.00,currency.internalId currency.name',
    'N1-INV-5,create,2025-11-03,EUR,5.00,',
    'N1-INV-C1,create,2025-11-03,EUR,-7.05,',
    'N1-PAY-4,create,,EUR,4.00,',
    '',
  ]);
  expect(p.netsuite.exchanges).toEqual([]);
  expect(fs.readFileSync(p.path('data/state/bluebill_state.duckdb')).equals(state)).toBe(true);
});

test('keeps its id while the push is the same, and compares only what is due or awaits approval', async () => {
  const p = await posted();
  p.pushWith({ ...SETTINGS, approval: 'required', external_id: '-{entity}-{type}-{id}' });
  const renamed = await plan(p);
  expect([renamed.ok, renamed.pushes[0].stop.code]).toEqual([false, 'IDS_CHANGED']);
  expect(p.read(`target/plan/${renamed.plan_id}/push.csv`)).toContain("\n'-N1-INV-1,update,");

  const first = await plan(invoices(p, '4,40.00').pushWith({ ...SETTINGS, approval: 'required' }));
  await p.run();
  p.write(
    'macros/netsuite_push_current.sql',
    fs
      .readFileSync('macros/netsuite/push/netsuite_push_current.sql', 'utf8')
      .replace('md5(record_type', "md5(if(kind = 'INV', record_type, error('compared'))"),
  );
  const second = await plan(p);
  expect([second.plan_id, second.ok, second.tables, second.needs_approval]).toEqual([first.plan_id, true, [], 1]);
  expect(first.plan_id).not.toBe(renamed.plan_id);
});

test('shows the numbers that a failing test would hold back, and the outputs', async () => {
  const p = await books();
  p.write(
    'models/gold/total.sql',
    '{{config materialized="table"}} select sum(amount) as total from {{ref "silver.billing_invoice_line"}}',
  );
  p.write('models/gold/names.sql', 'select company_name from {{ref "silver.billing_customer"}}');
  p.write('tests/data/small.sql', 'from {{ref "silver.billing_invoice_line"}} where amount > 1000');
  const outputs = ['total', 'names'].map((name) => ({ name, model: `gold.${name}`, connection_ref: 'lake' }));
  configure(p, { connections: { lake: { type: 'folder', path: 'shared' } } }).write('models/outputs.yml', { outputs });
  const report = await plan(invoices(p, '1,9000.00'));

  expect([report.ok, report.push]).toEqual([false, { create: 4, update: 0, delete: 0 }]);
  expect(report.failing_tests.map(({ name }) => name)).toEqual(['test.small']);
  expect(report.tables.map(({ name }) => name)).not.toContain('gold.total');
  expect(report.held_tables.find(({ name }) => name === 'gold.total')?.sums[0].after).toBe('9000.00');
  expect(report.outputs.map(({ model, blocked_by }) => [model, blocked_by])).toEqual([
    ['gold.total', 'test.small'],
    ['gold.names', undefined],
  ]);
  expect(['data', 'shared'].filter((name) => fs.existsSync(p.path(name)))).toEqual([]);
});
