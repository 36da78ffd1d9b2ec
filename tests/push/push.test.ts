import { expect, test } from 'vitest';
import { map, messages, statuses } from '../support/project.js';
import { billing, billingFixture, CONTRACTS, customersOnly, INVOICE, MONEY, PAYMENT } from './support.js';

test('credit notes become credit memos, from an invoice feed or a contract of their own', async () => {
  const p = await billing({
    customer: CONTRACTS.customer,
    item: [map('id', 'InventoryItem.externalId'), map('id', 'InventoryItem.itemId')],
    invoice: [
      ...CONTRACTS.invoice,
      map('type'),
      { value: '2025-02-15', target_column: 'Invoice.dueDate', target_type: 'date' },
      map('quantity', 'Invoice.itemList.item[].quantity', 'integer'),
      map('rate', 'Invoice.itemList.item[].rate', MONEY),
    ],
    credit: [
      map('id', 'CreditMemo.externalId'),
      map('customer', 'CreditMemo.entity.externalId'),
      map('invoice', 'CreditMemo.applyList.apply.doc.externalId'),
      map('amount', 'CreditMemo.applyList.apply.amount', MONEY),
      map('item', 'CreditMemo.itemList.item[].item.externalId'),
      map('amount', 'CreditMemo.itemList.item[].amount', MONEY),
    ],
  });
  const head = `${INVOICE},type,quantity,rate`;
  p.pushWith({ credit_memo_when: "type = 'CREDIT'" }).send('customer', 'id,name', '1,A').send('item', 'id', '1');
  p.send('invoice', head, '1,1,1,50,,5,10', '2,1,1,-20,CREDIT,-2,10', '2,1,1,-3,CREDIT,1,-3', '2,1,1,1,CREDIT,1,1');
  await p.send('credit', `${INVOICE},invoice`, '1,1,1,4.00,1').run();
  expect(p.record('N1-INV-2')).toMatchObject({
    type: 'CreditMemo',
    fields: {
      itemList: [
        { quantity: '2', rate: '10.00', amount: '20.00', price: { internalId: '-1' } },
        { quantity: '1', rate: '3.00', amount: '3.00' },
        { quantity: '1', rate: '-1.00', amount: '-1.00' },
      ],
    },
  });
  expect(p.record('N1-CRM-1').fields.applyList).toEqual([
    { apply: true, doc: p.record('N1-INV-1').internalId, amount: '4.00' },
  ]);

  p.written();
  await p.send('invoice', head, '2,1,1,20,INVOICE,2,10').runFailing();
  expect([p.written(), await p.open()]).toEqual([[], ['N1-INV-2|failed|TYPE_CHANGED']]);
  p.netsuite.account.delete(p.record('N1-INV-2'));
  await p.run({ command: 'push', push: { retryFailed: true } });
  expect(p.record('N1-INV-2').type).toBe('Invoice');
});

test('a refused record is parked, and what waits for it goes when it does', async () => {
  const p = (await billing(CONTRACTS, { reject: ['N1-CUS-1'] })).sendBasics().send('invoice', INVOICE, '2,7,1,1.00');
  expect(messages(await p.runFailing())).toMatch(/N1-CUS-1 \(USER_ERROR/);
  expect(await p.open()).toEqual([
    'N1-CUS-1|failed|USER_ERROR',
    'N1-INV-1|waiting|PARENT_NOT_SAVED',
    'N1-INV-2|waiting|PARENT_MISSING',
    'N1-PAY-1|waiting|PARENT_NOT_SAVED',
  ]);

  // Someone enters customer 7 in NetSuite.
  p.netsuite.settings.reject.length = 0;
  p.netsuite.account.save('Customer', 'N1-CUS-7', { companyName: 'By hand' });
  p.written();
  expect(statuses(await p.run())['push.billing_customer']).toBe('warn');
  expect(p.written()).toEqual(['N1-INV-2']);

  await p.run({ command: 'push', select: ['silver.billing_customer'], push: { retryFailed: true } });
  expect(p.written()).toEqual(['N1-CUS-1']);
  await p.run();
  expect([p.written(), await p.open()]).toEqual([['N1-INV-1', 'N1-PAY-1'], []]);
});

test('a parked record goes again when a record that it refers to changes', async () => {
  const p = (await billing()).sendBasics().send('payment', PAYMENT, '1,1,12.00,1,12.00');
  await p.runFailing();
  await p.send('invoice', INVOICE, '1,1,1,12.00').run();
  expect(p.record('N1-PAY-1').fields.payment).toBe('12.00');
});

test('ids that NetSuite would confuse never overwrite each other', async () => {
  const p = await billing({ customer: CONTRACTS.customer, item: CONTRACTS.item, invoice: CONTRACTS.invoice });
  const long = 'x'.repeat(300);
  p.connect({ api: 'rest' }).send('item', 'id', '1');
  await p
    .send('customer', 'id,name', 'abc,Small', 'a/b,Slash', 'a|b,Pipe', 'a_b,Plain', `${long}1,One`, `${long}2,Two`)
    .run();
  expect(p.stored).toHaveLength(7);

  p.send('customer', 'id,name', 'ABC,Capital').send('invoice', INVOICE, '1,ABC,1,1.00', '2,Abc,1,1.00', '3,a/b,1,1.00');
  const expected = [
    'N1-CUS-ABC|failed|ID_COLLISION',
    'N1-INV-1|waiting|PARENT_NOT_SAVED',
    'N1-INV-2|waiting|PARENT_NOT_SAVED',
  ];
  await p.runFailing();
  expect(await p.open()).toEqual(expected);
  p.remove('data/state');
  await p.runFailing();
  expect(await p.open()).toEqual(expected);
  expect(p.record('N1-CUS-abc').fields.companyName).toBe('Small');

  await p.pushWith({ hashed_ids: ['ABC'] }).run();
  const customerOf = (id: string) =>
    p.netsuite.account.get(Object(p.record(id).fields.entity).internalId)?.fields.companyName;
  expect([customerOf('N1-INV-1'), customerOf('N1-INV-3')]).toEqual(['Capital', 'Slash']);
});

test('one id for two records sends neither', async () => {
  const p = await customersOnly();
  p.contract('customer', [...CONTRACTS.customer, map('branch')], { cdc: { key: ['external_id', 'branch'] } });
  await p.send('customer', 'id,name,branch', '1,A,x', '1,B,y', '2,C,x').runFailing();
  expect([p.stored, await p.open()]).toEqual([['N1-CUS-2'], ['N1-CUS-1|failed|ID_REPEATED']]);
});

const twoPushed = billingFixture(async () => {
  const p = (await customersOnly()).send('customer', 'id,name', '1,A', '2,B');
  await p.run();
  return p;
});

test('a new id pattern stops the push, and a renamed document sends nothing', async () => {
  const p = await twoPushed();
  const report = await p.pushWith({ external_id: 'C-{id}' }).runFailing();
  expect(messages(report)).toContain(
    '2 records would be created again under a new external id, such as C-1 for N1-CUS-1',
  );
  await p.pushWith().contract('customer', CONTRACTS.customer, { document_type: 'client' }).run();
  expect(p.written()).toEqual([]);
  expect(await p.rows('select count(*) from silver.billing_client')).toEqual(['2']);
});

test('a row that leaves silver without being deleted is held, never undone', async () => {
  const p = (await twoPushed()).pushWith({ on_delete: 'delete' });
  await p.contract('customer', CONTRACTS.customer, { rules: [{ name: 'no_b', check: "company_name <> 'B'" }] }).run();
  expect(await p.open()).toEqual(['N1-CUS-2|held|LEFT_SILVER']);
  await p.run({ command: 'push', push: { dismissHeld: true } });
  expect([await p.open(), p.record('N1-CUS-2').fields]).toEqual([[], { companyName: 'B' }]);
});

test("a project's macro takes the place of a payload template", async () => {
  const p = (await customersOnly()).send('customer', 'id,name', '1,A');
  const template = (extra: string) => `select {{> netsuite_fields}}, ${extra} from {{> netsuite_rows}}`;
  p.write('seeds/terms.csv', 'name,id\nnet30,2\n');
  p.write(
    'macros/netsuite_customer.sql',
    template(`'From ' || header._entity_code as comments, (select {'internalId': id} from {{ref "terms"}}) as terms`),
  );
  await p.run();
  expect(p.record('N1-CUS-1').fields).toMatchObject({ comments: 'From N1', terms: { internalId: '2' } });
  p.write('macros/netsuite_customer.sql', template("'x' as coments"));
  expect(messages(await p.runFailing())).toContain('no field "coments" that can be pushed; did you mean "comments"?');
});
