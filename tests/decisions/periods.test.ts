import { describe, expect, test } from 'vitest';
import { type CloseRequest, proposeClose } from '../../src/ops/decisions/close.js';
import { decide } from '../../src/ops/decisions/decide.js';
import { projectStatus } from '../../src/ops/health/status.js';
import { reconcilePushes } from '../../src/ops/reconcile/pushes.js';
import { appendDecisions } from '../../src/store/decisions/log.js';
import { type Billing, billing, billingFixture, CONTRACTS, MONEY } from '../push/support.js';
import { map, messages } from '../support/project.js';

const currency = (type: string) => map('currency', `${type}.currency.name`, 'string', { default: 'EUR' });
const invoiceMappings = [
  ...CONTRACTS.invoice.filter(({ target_column }) => target_column !== 'Invoice.tranDate'),
  map('date', 'Invoice.tranDate', 'date', { default: null }),
  currency('Invoice'),
];
const contracts = {
  ...CONTRACTS,
  invoice: invoiceMappings,
  payment: [...CONTRACTS.payment, map('date', 'CustomerPayment.tranDate', 'timestamp'), currency('CustomerPayment')],
};
const SETTINGS = {
  on_delete: 'delete',
  credit_memo_when: "starts_with(external_id, 'C')",
  references: { currency: { EUR: '1', USD: '2' } },
};
const OCTOBER = '2025-10-31';

/** Each row is `id,date,amount`, and may go on with `memo,gone,currency`. */
function invoices(p: Billing, ...rows: string[]) {
  const full = rows.map((row) => `1,1,${row}${','.repeat(6 - row.split(',').length)}`);
  return p.send('invoice', 'customer,item,id,date,amount,memo,gone,currency', ...full);
}

/** Each row is `id,date,total,invoice,amount`. */
const payments = (p: Billing, ...rows: string[]) =>
  p.send('payment', 'customer,id,date,total,invoice,amount', ...rows.map((row) => `1,${row}`));

const close = (p: Billing, request: Partial<CloseRequest> = {}, dryRun = false) =>
  decide(p.compile(), proposeClose, { through: OCTOBER, ...request }, { reason: 'month end', by: 'kim', dryRun });

const undo = (p: Billing, decision_id: number) =>
  appendDecisions(p.path('data'), [{ kind: 'undo', reason: 'reopened', detail: { decision_id } }], {
    by: 'kim',
    after: 0,
  });

const push = (p: Billing, options = {}) => p.run({ command: 'push', push: options });
const transactions = (p: Billing) => p.written().filter((id) => !/-(CUS|ITM)-/.test(id ?? ''));
const dateOf = (p: Billing, id: string) => p.record(`N1-${id}`).fields.tranDate;
const held = (...ids: string[]) => ids.map((id) => `N1-${id}|held|PERIOD_CLOSED`);

async function messageOf(p: Billing, id: string) {
  return (await p.rows(`select message from ops.push_open where external_id = 'N1-${id}'`))[0];
}

async function differences(p: Billing) {
  const [report] = await reconcilePushes(p.compile());
  return report?.differences.sample.rows.map(([, id, problem]) => `${id}|${problem}`);
}

const posted = billingFixture(async () => {
  const p = (await billing(contracts)).pushWith(SETTINGS);
  p.send('customer', 'id,name', '1,Alder').send('item', 'id', '1');
  invoices(p, '1,2025-10-02,100.00,first', '2,2025-10-31,20.00', '3,2025-10-09,30.00', '4,2025-11-01,40.00');
  invoices(p, '5,2025-10-05,50.00', 'C1,2025-10-06,-6.00');
  payments(p, '1,2025-10-31 23:30:00,60.00,1,60.00');
  await p.run();
  return p;
});

describe('a close', () => {
  test('holds what would be created, changed, moved or deleted, until it is undone', async () => {
    const p = await posted();
    await close(p);
    invoices(p, '1,2025-10-02,100.00,second', '2,2025-11-02,20.00', '3,2025-10-09,30.00,,true', '4,2025-10-31,40.00');
    invoices(p, '6,2025-10-31,0.10', '7,2025-10-01,0.20', '8,2025-10-01,8.00,,,USD', 'C2,2025-10-07,-7.05');
    invoices(p, '9,2025-11-01,9.00', '10,,1.00');
    payments(p, '2,2025-11-03,40.00,1,40.00', '3,2025-11-03,0.10,6,0.10', '4,2025-10-31 23:59:59,5.00,5,5.00');
    p.send('customer', 'id,name', '1,Alder AG').pushWith({ ...SETTINGS, max_changes: 5 });
    const report = await p.run();

    expect(p.written()).toEqual(['N1-CUS-1', 'N1-INV-10', 'N1-INV-9', 'N1-PAY-2']);
    const open = [
      ...held('INV-1', 'INV-2', 'INV-3', 'INV-4', 'INV-6', 'INV-7', 'INV-8', 'INV-C2'),
      'N1-PAY-3|waiting|PARENT_NOT_SAVED',
      ...held('PAY-4'),
    ];
    expect(await p.open()).toEqual(open);
    expect(await messageOf(p, 'INV-6')).toBe(
      'it is new and dated 2025-10-31, and the books are closed through 2025-10-31; to reopen them, run: bluebill undo 1 --reason "…"; to post it on the first open day, set push.on_closed: redate',
    );
    expect(await messageOf(p, 'INV-2')).toMatch(
      /^it has changed, but is dated 2025-10-31 in NetSuite, .*--reason "…"$/,
    );
    expect(await messageOf(p, 'PAY-3')).toMatch(/N1-INV-6, which is held in a closed period/);

    const status = await projectStatus(p.compile());
    expect(status.health).toBe('warning');
    expect(status.held.map((row) => Object.values(row).join('|'))).toEqual([
      'PERIOD_CLOSED|CreditMemo|create|EUR|1|-7.05',
      'PERIOD_CLOSED|Invoice|create|EUR|2|0.30',
      'PERIOD_CLOSED|Invoice|create|USD|1|8.00',
      'PERIOD_CLOSED|Invoice|delete|EUR|1|30.00',
      'PERIOD_CLOSED|Invoice|update|EUR|3|160.00',
      'PERIOD_CLOSED|CustomerPayment|create|EUR|1|5.00',
    ]);
    expect(report.open?.flatMap(({ amounts = [] }) => amounts)).toEqual(status.held);
    expect(await differences(p)).toContain('N1-INV-1|held in a closed period');

    await push(p, { resend: true, retryFailed: true, dismissHeld: true, maxChanges: 10 });
    expect(transactions(p)).toEqual(['N1-INV-10', 'N1-INV-9', 'N1-PAY-2']);
    expect(await p.open()).toEqual(open);
    expect(await p.rows("select count(*) from ops.push_log where status = 'held'")).toEqual(['9']);

    await undo(p, 1);
    await push(p, { maxChanges: 10 });
    expect(await p.open()).toEqual([]);
    expect(await differences(p)).toEqual([]);
    expect([dateOf(p, 'INV-2'), dateOf(p, 'INV-6'), p.record('N1-INV-1').fields.memo]).toEqual([
      '2025-11-02',
      OCTOBER,
      'second',
    ]);
  });

  test('no longer holds a record whose source returns to what NetSuite has', async () => {
    const p = await posted();
    await close(p);
    await invoices(p, '1,2025-10-02,70.00,first', '3,2025-10-09,30.00,,true', '6,2025-10-09,6.00').run();
    expect(await p.open()).toEqual(held('INV-1', 'INV-3', 'INV-6'));
    await invoices(p, '1,2025-10-02,100.00,first', '3,2025-10-09,30.00', '6,2025-10-09,6.00,,true').run();
    expect(await p.open()).toEqual([]);
    expect(p.written()).toEqual([]);
  });

  test.each(['soap', 'rest'])("goes by NetSuite's own records when state/ is lost, over %s", async (api) => {
    const p = (await posted()).connect({ api });
    await close(p);
    invoices(p, '1,2025-10-02,100.00', '2,2025-11-02,20.00', '3,2025-10-09,30.00,,true');
    payments(p, '2,2025-11-03,50.00,5,50.00');
    p.remove('data/state');
    expect(messages(await p.run())).toContain('2 found unchanged');
    expect(transactions(p)).toEqual(['N1-INV-4', 'N1-PAY-2']);
    expect(await p.open()).toEqual(held('INV-1', 'INV-2', 'INV-3'));

    await payments(p, '1,2025-10-31 23:30:00,60.00,2,60.00').run();
    expect(await p.open()).toEqual(held('INV-1', 'INV-2', 'INV-3', 'PAY-1'));
    expect(p.written()).toEqual([]);
  });

  test('compares each kind of field with NetSuite, and finds a change in any', async () => {
    const fields = [
      map('country', 'Invoice.billingAddress.country'),
      map('due', 'Invoice.dueDate', 'date'),
      map('ref', 'Invoice.otherRefNum'),
      map('terms', 'Invoice.terms.externalId'),
      map('mail', 'Invoice.toBeEmailed', 'boolean'),
      map('seen', 'Invoice.customFieldList.custbody_seen_on', 'date'),
      map('weight', 'Invoice.customFieldList.custbody_weight', MONEY),
      map('text', 'Invoice.itemList.item[].description', 'string', { default: null }),
    ];
    const p = (await billing({ ...contracts, invoice: [...invoiceMappings, ...fields] })).pushWith(SETTINGS);
    const same = {
      customer: '1',
      item: '1',
      date: '2025-10-02',
      amount: '0.50',
      country: 'Sweden',
      due: '2025-11-01',
      ref: '007',
      terms: 'net30',
      mail: 'true',
      seen: '2025-10-03',
      weight: '1.50',
      text: 'a\u0001<b>',
    };
    const changes = Object.entries({
      customer: '2',
      item: '2',
      date: '2025-10-03',
      amount: '0.51',
      country: 'NO',
      due: '2025-11-02',
      ref: '7',
      terms: 'net60',
      mail: 'false',
      seen: '2025-10-04',
      weight: '1.51',
      text: '',
    });
    const deliver = (rows: object[]) =>
      p.send(
        'invoice',
        `id,${Object.keys(same)}`,
        ...rows.map((row) => Object.values({ id: '', ...same, ...row }).join()),
      );
    p.send('customer', 'id,name', '1,Alder', '2,Birch').send('item', 'id', '1', '2');
    await deliver(['same', 'lines', 'lines', ...Object.keys(same)].map((id) => ({ id }))).run();
    await close(p);
    deliver([{ id: 'lines', amount: '1.00' }, ...changes.map(([id, value]) => ({ id, [id]: value }))]);
    p.written();
    for (const api of ['soap', 'rest']) {
      p.connect({ api }).remove('data/state');
      await p.run();
      expect(await p.open()).toEqual(held(...['lines', ...Object.keys(same)].map((id) => `INV-${id}`).sort()));
      expect(transactions(p)).toEqual([]);
    }
  });

  test('catches what was left over from before it, and what a person moved into the period', async () => {
    const p = await posted({ reject: ['N1-INV-6'] });
    invoices(p, '6,2025-10-06,6.00');
    await payments(p, '2,2025-10-20,6.00,6,6.00').runFailing();
    // NetSuite saves these, but no reply arrives.
    p.netsuite.settings.reject = [];
    p.netsuite.settings.faults = ['none', 'none', 'drop'];
    p.connect({ retries: 0 });
    await invoices(p, '7,2025-10-07,7.00').runFailing();
    expect(await p.open()).toContain('N1-INV-7|pending|NULL');
    expect(p.stored).toContain('N1-INV-7');
    p.netsuite.account.save('Invoice', 'N1-INV-4', { ...p.record('N1-INV-4').fields, tranDate: OCTOBER });
    p.written();

    await close(p);
    await invoices(p, '4,2025-11-01,44.00').run({ push: { retryFailed: true } });
    expect(await p.open()).toEqual(held('INV-4', 'INV-6', 'PAY-2'));
    expect(p.written()).toEqual([]);
  });

  test("reads a SOAP date as the user's midnight in Pacific time", async () => {
    const p = await posted();
    await invoices(p, '6,2025-11-06,6.00').run();
    const move = (id: string, tranDate: string) =>
      p.netsuite.account.save('Invoice', id, { ...p.record(id).fields, tranDate });
    // 1 November in Berlin, and 31 October in Los Angeles.
    move('N1-INV-4', '2025-10-31T16:00:00.000-07:00');
    move('N1-INV-6', '2025-10-31T00:00:00.000-07:00');
    p.written();
    await close(p);
    await invoices(p, '4,2025-11-01,44.00', '6,2025-11-06,66.00').run();
    expect(p.written()).toEqual(['N1-INV-4']);
    expect(await messageOf(p, 'INV-6')).toMatch(/^it has changed, but is dated 2025-10-31 in NetSuite/);
  });

  test('warns when its entity has left the project, and other holds name their command too', async () => {
    const p = (await posted()).pushWith({ ...SETTINGS, on_delete: 'hold' });
    const stray = { kind: 'close', reason: 'month end', detail: { through: OCTOBER, entity: 'OLD' } } as const;
    await appendDecisions(p.path('data'), [stray], { by: 'kim', after: 0 });
    const { warnings } = await invoices(p, '3,2025-10-09,30.00,,true').run();
    expect(warnings).toEqual([expect.stringMatching(/^decision 1 closes entity OLD, which no contract has now/)]);
    expect(await messageOf(p, 'INV-3')).toContain('bluebill run push --dismiss-held');
  });

  test('reaches only its entity, and names each close that is in the way', async () => {
    const p = await posted();
    p.feed('other', {
      document_type: 'invoice',
      entity_code: 'N2',
      mappings: invoiceMappings.map((one) => ({ ...one })),
    });
    p.feed('other_customer', { document_type: 'customer', entity_code: 'N2', mappings: CONTRACTS.customer });
    p.feed('other_item', { document_type: 'item', entity_code: 'N2', mappings: CONTRACTS.item });
    p.send('other_customer', 'id,name', '1,Cedar').send('other_item', 'id', '1');
    p.send('other', 'id,customer,item,date,amount', '1,1,1,2025-10-15,1.00', '2,1,1,2025-09-30,2.00');
    await close(p, { entity: 'n1' });
    await close(p, { through: '2025-09-30' });
    await invoices(p, '6,2025-09-15,6.00').run();
    expect(transactions(p)).toEqual(['N2-INV-1']);
    expect(await p.open()).toEqual([...held('INV-6'), 'N2-INV-2|held|PERIOD_CLOSED']);
    expect(await messageOf(p, 'INV-6')).toContain('bluebill undo 1 --reason "…", and likewise for 2;');
    expect(await p.rows("select detail ->> 'entity' from ops.decisions")).toEqual(['N1', 'NULL']);
  });

  test('says what it will hold, and a dry run agrees without a request', async () => {
    const p = await posted();
    invoices(p, '1,2025-10-02,70.00', '6,2025-10-06,6.00', 'C2,2025-10-07,-7.00', '9,2025-11-09,9.00');
    await p.run({ command: 'ingest' });
    await p.run({ command: 'build' });
    expect(await close(p)).toMatchObject({
      effects: [
        'No transaction of any entity dated up to 2025-10-31 will be created, changed or deleted in NetSuite.',
        '1 new CreditMemo record for EUR -7.00, not in NetSuite yet, will be held.',
        '1 new Invoice record for EUR 6.00, not in NetSuite yet, will be held.',
        '1 changed Invoice record for EUR 70.00, not in NetSuite yet, will be held.',
      ],
      warnings: [],
    });
    const { pushes } = await p.run({ command: 'push --dry-run' });
    expect(pushes?.[0]?.preview?.totals.rows.map((row) => row.join('|'))).toEqual([
      'Invoice|create|1|EUR|9.00',
      'Invoice|hold|2|EUR|76.00',
      'CreditMemo|hold|1|EUR|7.00',
    ]);
    expect(p.read('target/push/billing/Invoice-0001.xml').match(/N1-INV-\w+/g)).toEqual(['N1-INV-9']);
    expect(p.netsuite.exchanges).toEqual([]);
  });

  test('checks its date and entity before any run, and warns of what looks like a slip', async () => {
    const p = (await billing(contracts)).pushWith(SETTINGS);
    for (const through of ['2025-02-29', '31.10.2025', '2025-10', "2025-10-31'"])
      await expect(close(p, { through })).rejects.toThrow(`"${through}" is no date`);
    await expect(close(p, { entity: 'N11' })).rejects.toThrow('no contract has the entity "N11"; did you mean "N1"?');
    expect(await close(p)).toMatchObject({ decision_id: 1, warnings: [] });
    const warnings = async (request = {}) => (await close(p, request, true)).warnings.join('\n');
    expect(await warnings({ through: '2025-09-30', entity: 'N1' })).toMatch(
      /^decision 1 has closed the books through 2025-10-31/,
    );
    expect(await warnings({ through: '2999-01-31' })).toMatch(/^2999-01-31 is in the future/);
    p.remove('contracts/billing_master.yaml');
    expect(await warnings({ through: '2025-11-30' })).toMatch(/^this project pushes nothing/);
  });

  test('holds a transaction without a date while today is closed', async () => {
    const p = await posted();
    await close(p, { through: '2999-12-31' });
    await invoices(p, '6,,6.00').run();
    expect(await messageOf(p, 'INV-6')).toMatch(/^it has no tranDate, and NetSuite would date it today/);
    expect(p.written()).toEqual([]);
  });
});

describe('on_closed: redate', () => {
  test('posts a new transaction on the first open day, where it stays', async () => {
    const p = await posted();
    await close(p);
    invoices(p, '6,2025-10-06,6.00', '1,2025-10-02,101.00,first');
    await payments(p, '2,2025-10-20,6.00,6,6.00').run();
    const { pushes } = await p.pushWith({ ...SETTINGS, on_closed: 'redate' }).run({ command: 'push --dry-run' });
    expect(pushes?.[0]?.preview?.totals.rows).toContainEqual(['Invoice', 'redate', '1', 'EUR', '6.00']);
    const report = await push(p);
    expect(messages(report)).toContain(
      '1 record redated: N1-INV-6 (REDATED: posted on 2025-11-01, since 2025-10-06 is in a closed period)',
    );
    expect(p.written()).toEqual(['N1-INV-6', 'N1-PAY-2']);
    expect([dateOf(p, 'INV-6'), dateOf(p, 'PAY-2')]).toEqual(['2025-11-01', '2025-11-01']);
    expect(await p.open()).toEqual(held('INV-1'));

    await close(p, { through: '2025-11-30' });
    const wider = invoiceMappings.map((one) =>
      one.target_type === MONEY ? { ...one, target_type: 'decimal(18,4)' } : one,
    );
    await invoices(p.contract('invoice', wider), '1,2025-10-02,100.00,first').run({ fullRefresh: true });
    expect(await differences(p)).toEqual([]);
    p.remove('data/state');
    await p.run();
    expect(await p.open()).toEqual([]);

    await invoices(p, '6,2025-10-06,6.50').run();
    expect(await p.open()).toEqual(held('INV-6'));
    expect(transactions(p)).toEqual([]);
    await undo(p, 1);
    await undo(p, 2);
    await p.run();
    expect(p.written()).toEqual(['N1-INV-6']);
    expect(p.record('N1-INV-6').fields).toMatchObject({ tranDate: '2025-11-01', itemList: [{ amount: '6.5000' }] });

    p.remove('data/state');
    await p.run();
    expect(transactions(p)).toEqual(expect.not.arrayContaining(['N1-INV-6', 'N1-PAY-2']));
    await invoices(p, '6,2025-10-07,6.50').run();
    expect(dateOf(p, 'INV-6')).toBe('2025-10-07');
  });

  test('gives no new date to a record whose own is not valid', async () => {
    const p = (await posted()).pushWith({ ...SETTINGS, on_closed: 'redate' });
    await close(p);
    p.write(
      'macros/netsuite_invoice.sql',
      'select * replace (if(len(memo) > 9, memo, tranDate) as tranDate) from (select {{> netsuite_fields}} from {{> netsuite_rows}})',
    );
    await invoices(p, '6,2025-10-06,6.00,2025-09-31', '7,2025-10-07,7.00,2025-10-07 10:00:00').runFailing();
    expect(await p.open()).toEqual([...held('INV-6'), 'N1-INV-7|failed|INVALID_RECORD']);
    expect(p.written()).toEqual([]);
  });

  test('keeps the day of a posting whose reply was lost, and forgets that of one which was refused', async () => {
    const p = (await posted({ reject: ['N1-INV-7'] })).pushWith({ ...SETTINGS, on_closed: 'redate' });
    await close(p);
    p.connect({ retries: 0 }).netsuite.settings.faults = ['none', 'none', 'none', 'none', 'drop'];
    await invoices(p, '6,2025-10-06,6.00', '7,2025-10-07,7.00').runFailing();
    expect(await p.open()).toEqual(['N1-INV-6|pending|NULL', 'N1-INV-7|pending|NULL']);
    expect(p.written()).toEqual(['N1-INV-6', 'N1-INV-7']);
    p.netsuite.settings.reject = [];
    await undo(p, 1);
    await p.run();
    expect(p.written()).toEqual(['N1-INV-7']);
    expect([dateOf(p, 'INV-6'), dateOf(p, 'INV-7')]).toEqual(['2025-11-01', '2025-10-07']);
  });
});

describe.each(['soap', 'rest'])('a period that is closed in NetSuite, over %s', (api) => {
  test('holds what NetSuite refuses, until it is tried again', async () => {
    const p = (await posted({ closed_through: OCTOBER })).connect({ api });
    invoices(p, '1,2025-10-02,101.00', '2,2025-11-02,20.00', '3,2025-10-09,30.00,,true', '6,2025-10-06,6.00');
    await p.run();
    const open = held('INV-1', 'INV-2', 'INV-3', 'INV-6');
    expect(await p.open()).toEqual(open);
    expect(await messageOf(p, 'INV-3')).toMatch(
      /^NetSuite says that the period is closed \(\w+: .*bluebill run push --retry-failed$/,
    );

    p.remove('data/state');
    await p.run();
    expect(await p.open()).toEqual(open);

    p.netsuite.settings.closed_through = undefined;
    p.written();
    await invoices(p, '9,2025-11-09,9.00', '2,2025-10-31,20.00').run();
    expect(p.written()).toEqual(['N1-INV-9']);
    await push(p, { retryFailed: true });
    expect(p.written()).toEqual(['N1-INV-1', 'N1-INV-6', 'N1-INV-3']);
    expect(await p.open()).toEqual([]);
  });
});
