import { describe, expect, test } from 'vitest';
import { billing, billingFixture, CONTRACTS } from '../push/support.js';
import { map } from '../support/project.js';
import { INVOICES, PUSH, plant, prove, tamper } from './support.js';

const ADDRESS = 'Customer.addressbookList.addressbook[].addressbookAddress';
const constant = (value: string, target_column: string, target_type = 'string') => ({
  value,
  target_column,
  target_type,
});
const numbers = (count: number) => Array.from({ length: count }, (_, index) => index + 1);

const pushed = billingFixture(async () => {
  const p = await billing({
    customer: [
      ...CONTRACTS.customer,
      map('city', `${ADDRESS}.city`),
      map('land', `${ADDRESS}.country`),
      constant('false', 'Customer.taxable', 'boolean'),
      constant('false', 'Customer.comments'),
    ],
    item: [...CONTRACTS.item, constant('3', 'ServiceSaleItem.subsidiaryList.recordRef.internalId')],
    invoice: [
      ...INVOICES,
      map('memo', 'Invoice.memo', 'string', { default: null }),
      constant('NET30', 'Invoice.terms.externalId'),
      constant('2025-03-09', 'Invoice.dueDate', 'date'),
      constant('2025-01-31', 'Invoice.customFieldList.custbody_day', 'date'),
      constant('2025-01-31 23:30:00', 'Invoice.customFieldList.custbody_at', 'timestamp'),
      constant('0.50', 'Invoice.customFieldList.custbody_share', 'decimal(2,2)'),
      constant('7', 'Invoice.customFieldList.custbody_count', 'integer'),
    ],
    payment: [...CONTRACTS.payment, constant('2025-01-20', 'CustomerPayment.tranDate', 'date')],
  });
  p.pushWith({ ...PUSH, credit_memo_when: "external_id like 'C%'" })
    .send(
      'customer',
      'id,name,city,land',
      ...numbers(6).map((id) => `${id},Firm  ${id},Oslo,Norway`),
      '1,Firm  1,Lund,SE',
    )
    .send('item', 'id', '1', '2', '3')
    .send(
      'invoice',
      'id,date,net,vat,memo',
      ...numbers(22).flatMap((id) => [`${id},2025-01-31,60.00,6.00,`, `${id},2025-01-31,40.00,4.00,`]),
      '30,2025-02-01,5.00,,"two\nlines"',
      '31,2025-02-01,5.00,,',
      'C1,2025-01-15,-30.00,-3.00,',
    )
    .send(
      'payment',
      'id,customer,total,invoice,amount',
      '1,1,9.00,1,4.00',
      '1,1,9.00,2,5.00',
      '2,1,3.00,1,3.00',
      '3,1,2.00,,',
    );
  await p.run();
  return p;
});

describe.each(['soap', 'rest'])('over %s', (api) => {
  test('clean books agree, whatever NetSuite has filled in', async () => {
    const p = (await pushed({ page_size: 7 })).connect({ api });
    tamper(p, 'INV-1', (fields) => {
      Object.assign(fields, { tranId: '900', total: '110.0', taxTotal: '10', status: 'Open', exchangeRate: '1.0' });
      Object.assign(fields.itemList[0], { amount: '6.0E1', quantity: '1', rate: '60.00' });
      if (api === 'soap') fields.tranDate = '2025-01-30T15:00:00.000-08:00';
    });
    tamper(p, 'INV-C1', (fields) => Object.assign(fields, { total: '33.00', taxTotal: '3.00' }));
    tamper(
      p,
      'PAY-3',
      (fields) => (fields.applyList = [{ apply: true, doc: p.record('N1-INV-3').internalId, amount: '2.00' }]),
    );
    plant(p, 'N10-INV-1', '2025-01-05', '1.00');
    plant(p, 'MANUAL-N1-INV-1', '2025-01-05', '1.00');
    const proof = await prove(p);
    expect([proof.found, proof.open, proof.verdict]).toEqual([[], [], 'agrees']);
    expect(proof.lines()).toEqual([
      '2025-01 EUR delivered 23 2170.00 tax 217.00',
      '2025-01 EUR in_netsuite 23 2170.00 tax 217.00',
      '2025-02 EUR delivered 2 10.00',
      '2025-02 EUR in_netsuite 2 10.00',
    ]);
    expect(proof.lines('payment')).toEqual(['2025-01 delivered 3 14.00', '2025-01 in_netsuite 3 14.00']);
  });

  test('each change to a record is named, with both values', async () => {
    const p = (await pushed({ page_size: 7 })).connect({ api });
    const idOf = (id: string) => ({ internalId: p.record(`N1-${id}`).internalId });
    const edits: Record<string, Parameters<typeof tamper>[2]> = {
      'CUS-1': (fields) => fields.addressbookList.pop(),
      'CUS-2': (fields) => (fields.addressbookList[0].addressbookAddress.country = 'SE'),
      'CUS-3': (fields) => (fields.isInactive = true),
      'CUS-4': (fields) => (fields.taxable = true),
      'CUS-5': (fields) => delete fields.comments,
      'CUS-6': (fields) => (fields.companyName = '=1+1'),
      'ITM-2': (fields) => fields.subsidiaryList.unshift({ internalId: '9' }),
      'ITM-3': (fields) => (fields.subsidiaryList = [{ internalId: '9' }]),
      'INV-1': (fields) => (fields.tranDate = '2025-01-30'),
      'INV-2': (fields) => (fields.entity = idOf('CUS-2')),
      'INV-3': (fields) => (fields.itemList[1].tax1Amt = '0.00'),
      'INV-4': (fields) => fields.itemList.reverse(),
      'INV-5': (fields) => fields.itemList.push({ amount: '0.00' }),
      'INV-6': (fields) => (fields.memo = 'typed in'),
      'INV-7': (fields) => delete fields.dueDate,
      'INV-8': (fields) => (fields.customFieldList.custbody_share = { number: '0.51' }),
      'INV-9': (fields) => (fields.itemList[0].item = idOf('ITM-2')),
      'INV-10': (fields) => (fields.itemList[0].amount = '70.00'),
      'INV-11': (fields) => (fields.itemList[0].amount = '50.00'),
      'INV-12': (fields) => (fields.status = 'Voided'),
      'INV-13': (fields) => (fields.total = '111.00'),
      'INV-14': (fields) => (fields.shippingCost = '5.00'),
      'INV-15': (fields) => (fields.currency = { internalId: '2' }),
      'INV-16': (fields) => (fields.terms = { externalId: 'NET60' }),
      'INV-17': (fields) => Object.assign(fields, { taxTotal: '12.00', total: '112.00' }),
      'INV-18': (fields) => (fields.terms = { internalId: '5' }),
      'PAY-1': (fields) => (fields.applyList[1].doc = idOf('INV-3').internalId),
      'PAY-2': (fields) => (fields.applyList[0].amount = '2.00'),
    };
    for (const [id, edit] of Object.entries(edits)) tamper(p, id, edit);
    p.netsuite.account.delete(p.record('N1-INV-19'));
    plant(p, 'n1-inv-99', '2025-03-01', '8.00');
    p.netsuite.account.save('Customer', 'N1-CUS-77', { companyName: 'Stray' });
    p.netsuite.account.save('CustomerPayment', 'N1-CRM-1', { payment: '1.00' });

    const proof = await prove(p);
    expect(proof.found.toSorted()).toEqual(
      [
        'CUS-1|addressbookList length|2|1',
        'CUS-1|addressbookList[2].addressbookAddress.city|Lund|',
        'CUS-1|addressbookList[2].addressbookAddress.country|SE|',
        'CUS-2|addressbookList[1].addressbookAddress.country|Norway|SE',
        'CUS-3|isInactive||true',
        'CUS-4|taxable|false|true',
        'CUS-5|comments|false|',
        "CUS-6|companyName|Firm  6|'=1+1",
        'CUS-77|not in the source||',
        'ITM-2|subsidiaryList length|1|2',
        'ITM-3|subsidiaryList[1]|3|9',
        'INV-1|tranDate|2025-01-31|2025-01-30',
        'INV-2|entity|N1-CUS-1|N1-CUS-2',
        'INV-3|itemList[2].tax1Amt|4.00|0.00',
        'INV-4|itemList[1].amount|60.00|40.00',
        'INV-4|itemList[1].tax1Amt|6.00|4.00',
        'INV-4|itemList[2].amount|40.00|60.00',
        'INV-4|itemList[2].tax1Amt|4.00|6.00',
        'INV-5|itemList length|2|3',
        'INV-6|memo||typed in',
        'INV-7|dueDate|2025-03-09|',
        'INV-8|customFieldList.custbody_share|0.50|0.51',
        'INV-9|itemList[1].item|N1-ITM-1|N1-ITM-2',
        'INV-10|amount differs|100.00|110.00',
        'INV-10|itemList[1].amount|60.00|70.00',
        'INV-11|amount differs|100.00|90.00',
        'INV-11|itemList[1].amount|60.00|50.00',
        'INV-12|status||Voided',
        'INV-13|total|110.00|111.00',
        'INV-14|shippingCost||5.00',
        'INV-15|currency differs|4|2',
        'INV-15|currency|4|2',
        'INV-16|terms|NET30|NET60',
        'INV-17|taxTotal|10.00|12.00',
        'INV-19|missing|100.00|',
        'n1-inv-99|not in the source||8.00',
        'CRM-1|not in the source||1.00',
        'PAY-1|applyList[N1-INV-2]|5.00|not applied',
        'PAY-1|applyList[N1-INV-3]|not applied|5.00',
        'PAY-2|applied amount differs|3.00|2.00',
        'PAY-2|applyList[N1-INV-1]|3.00|2.00',
      ].sort(),
    );
    expect(proof.differences.count).toBe(Object.keys(edits).length - 1 + 4);
    expect(proof.open).toEqual([expect.stringMatching(/^Not checked: terms/)]);
    expect(proof.lines().filter((line) => line.includes('unexplained'))).toEqual([
      '2025-01 EUR unexplained 6 300.00 tax 34.00',
      '2025-01 USD unexplained 1 -100.00 tax -10.00',
      '2025-03 EUR unexplained 1 -8.00',
    ]);
  });

  test('a month reads only its own records, and sees what was moved in or out', async () => {
    const p = (await pushed()).connect({ api });
    const read = () =>
      new Set(
        p.netsuite.exchanges
          .splice(0)
          .flatMap(({ request }) => `${request.url}${request.body}`.match(/N1-\w+-\w+/g) ?? []),
      );
    const clean = await prove(p, { month: '2025-02', entity: 'n1' });
    expect(clean.summary).toMatch(/agree.*only month 2025-02, entity N1/);
    expect([...read()].sort()).toEqual(['N1-CUS-1', 'N1-INV-30', 'N1-INV-31', 'N1-ITM-1']);

    tamper(p, 'INV-1', (fields) => (fields.tranDate = '2025-02-28'));
    tamper(p, 'INV-2', (fields) => (fields.memo = 'in another month'));
    tamper(p, 'INV-30', (fields) => (fields.tranDate = '2025-03-01'));
    plant(p, 'N1-INV-98', '2025-01-31', '7.00');
    plant(p, 'N1-INV-99', '2025-02-01', '8.00');
    const moved = ['INV-1|tranDate|2025-01-31|2025-02-28', 'INV-30|tranDate|2025-02-01|2025-03-01'];
    const proof = await prove(p, { month: '2025-02' });
    expect(proof.found).toEqual([...moved, 'INV-99|not in the source||8.00']);
    expect(proof.lines()).toEqual([
      '2025-02 EUR delivered 2 10.00',
      '2025-02 EUR in_netsuite 3 113.00 tax 10.00',
      '2025-02 EUR unexplained 3 -103.00 tax -10.00',
    ]);
    for (const file of p.files('target/reconcile'))
      expect(p.read(`target/reconcile/${file}`)).toContain('only month 2025-02');

    p.netsuite.settings.deny_search = true;
    const unsearched = await prove(p, { month: '2025-02' });
    expect(unsearched.found).toEqual(moved);
    expect(unsearched.open).toEqual([expect.stringMatching(/^Not checked: .* transactions .*INSUFFICIENT_PERMISSION/)]);
  });
});

test('a search that is forbidden, or whose pages shift, leaves the result open', async () => {
  const p = await pushed({ faults: ['forbidden'], page_size: 10 });
  plant(p, 'N1-INV-98', '2025-01-31', '7.00');
  plant(p, 'N1-INV-99', '2025-01-31', '7.00');
  p.netsuite.onExchange = ({ body }) => {
    if (body.includes('>N1-INV-<')) for (const id of [98, 99]) p.netsuite.account.delete(p.record(`N1-INV-${id}`));
  };
  const { verdict, summary, open } = await prove(p);
  expect([verdict, summary]).toEqual(['open', expect.not.stringMatching(/agree/i)]);
  expect(open).toEqual([
    expect.stringMatching(/customers.*INSUFFICIENT_PERMISSION/),
    expect.stringMatching(/25 of 27 records/),
  ]);
});

test('the command prints the bridge, checks its flags, and leaves no page behind when it fails', async () => {
  const p = await pushed();
  const { text } = await p.cli(0, 'reconcile', '--select', 'silver.billing_payment');
  expect(text).toMatch(/Delivered +3 +14.00\n +less in NetSuite +3 +14.00\n +Unexplained +0 +0.00/);
  expect(text).toContain('This covers only billing_payment.');
  await expect(prove(p, { month: '2025-13' })).rejects.toThrow('such as 2025-01');
  await expect(prove(p, { entity: 'N2' })).rejects.toThrow('did you mean "N1"');
  expect(p.files('target/reconcile')).toHaveLength(4);
  await expect(prove(p.connect({ token_secret: 'wrong' }))).rejects.toThrow('credentials');
  expect(p.files('target/reconcile')).toEqual([]);

  p.write('target/reconcile/billing_proof.html', 'agrees').write('contracts/invoice/contract.yaml', 'mapings: []');
  await p.cli(2, 'reconcile');
  expect(p.files('target/reconcile')).toEqual([]);
});

test("a project's copies of the reconcile macros still apply", async () => {
  const p = await pushed();
  p.write('macros/netsuite_reconcile_totals.sql', 'select count(*) as records from _compared where stored_amount > 50');
  p.write(
    'macros/netsuite_reconcile_held.sql',
    "update _compared set difference = {'problem': 'ours', 'source': null, 'netsuite': null} where source_id = '30'",
  );
  const proof = await prove(p, { select: ['silver.billing_invoice'] });
  expect([proof.totals.rows, proof.found]).toEqual([[['22']], ['INV-30|ours||']]);
});
