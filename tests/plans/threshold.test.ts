import { expect, test } from 'vitest';
import { approvePlan, awaiting, books, invoices, payments, postedFixture, REQUIRED, sent } from './support.js';

const posted = postedFixture();
const under = (limits: object) => ({ ...REQUIRED, approval_threshold: { EUR: limits } });

// A name, the rows that NetSuite has, and the rows that come.
const SMALL = [
  ['new', [], ['100.00']],
  ['Credit', [], ['-100.00']],
  ['raised', ['9000.00,tax=1710.00'], ['9080.00,tax=1725.20']],
  ['lowered', ['9000.00'], ['8900.00']],
  ['line', ['9000.00'], ['9000.00', '5.00,item=2']],
  ['memo', ['9000.00'], ['9000.00,memo=thanks']],
  ['moved', ['60.00'], ['60.00,customer=2']],
  ['gone', ['60.00'], ['60.00,gone=true']],
];
const LARGE = [
  ['cent', [], ['100.01']],
  ['taxed', [], ['90.00,tax=17.10']],
  ['netted', [], ['9000.00', '-9000.00,item=2']],
  ['dollars', [], ['1.00,currency=USD']],
  ['jump', ['10.00'], ['90000.00']],
  ['drop', ['90000.00'], ['10.00']],
  ['tax', ['9000.00,tax=1710.00'], ['9000.00']],
  ['customer', ['9000.00'], ['9000.00,customer=2']],
  ['date', ['9000.00'], ['9000.00,date=2025-12-01']],
  ['item', ['9000.00'], ['9000.00,item=2']],
  ['currency', ['5.00,currency=USD'], ['5.00']],
  ['deleted', ['9000.00'], ['9000.00,gone=true']],
];

test('a change is small by all that it moves', async () => {
  const p = await books();
  const rows = (side: number) => [...SMALL, ...LARGE].flatMap((one) => one[side].map((row) => `${one[0]},${row}`));
  await payments(invoices(p, ...rows(1), 'a,5000.00', 'b,5000.00'), 'moved,500.00,a', 'raised,500.00,a').run();
  p.written();
  payments(invoices(p, ...rows(2)), 'moved,500.00,b', 'raised,550.00,a', 'new,100.00,b', 'large,101.00,b');
  await p.pushWith(under({ record: 100 })).run();
  expect(sent(p)).toEqual([...SMALL.map(([name]) => `INV-${name}`), 'PAY-new', 'PAY-raised'].sort());
  expect(await awaiting(p)).toHaveLength(LARGE.length + 2);
  expect(await p.rows("select message from ops.push_log where external_id = 'N1-INV-new'")).toEqual([
    'under the approval threshold',
  ]);
});

test('small steps add up, for a record until it is approved, and for all until a plan is', async () => {
  const p = (await posted()).pushWith(under({ record: 100, total: 150 }));
  await invoices(p, '1,160.00').run();
  expect(sent(p)).toEqual(['INV-1']);
  await invoices(p, '1,220.00', '2,260.00').run();
  expect(sent(p)).toEqual(['INV-2']);
  await invoices(p, '4,20.00', '5,20.00').run();
  expect(await awaiting(p)).toEqual(['INV-1 update', 'INV-4 create', 'INV-5 create']);

  await approvePlan(p);
  await invoices(p, '2,310.00', '6,100.00').run();
  expect(sent(p)).toEqual(['INV-1', 'INV-4', 'INV-5', 'INV-6']);
  await invoices(p, '1,270.00').run();
  expect(sent(p)).toEqual(['INV-1']);
});

test('without state/, a record is not small just because it looks new', async () => {
  const p = (await posted()).pushWith(under({ record: 100 }));
  invoices(p, '3,35.00', '4,4.00').remove('data/state');
  await p.run();
  expect(sent(p)).toEqual(['INV-4']);
  expect(await awaiting(p)).toEqual(['INV-3 update']);
});

test('a threshold without approval, or with no amount, is a mistake', async () => {
  const p = await books();
  expect(() => p.pushWith({ approval_threshold: { EUR: { record: 1 } } }).compile()).toThrow('add approval: required');
  expect(() => p.pushWith(under({ record: -1 })).compile()).toThrow('expected an amount');
});
