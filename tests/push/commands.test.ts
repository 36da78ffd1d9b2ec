import { expect, test } from 'vitest';
import { checkPushConnection } from '../../src/ops/debug/push.js';
import { messages, statuses, TestProject } from '../support/project.js';
import { billing, CONTRACTS, customersOnly, firms, INVOICE } from './support.js';

test('only published rows whose tests pass are pushed, and nothing that refers to the others', async () => {
  const p = (await billing()).sendBasics();
  expect(messages(await p.runFailing({ command: 'push' }))).toContain('was never built; run: bluebill build');
  p.write('tests/data/blocked.sql', 'from {{ref "silver.billing_invoice"}}');
  expect(statuses(await p.runFailing())).toMatchObject({
    'push.billing_invoice': 'skipped',
    'push.billing_payment': 'skipped',
  });
  expect(p.stored).toEqual(['N1-CUS-1', 'N1-ITM-1']);

  // Leaving the test out publishes the invoices, but does not push them.
  await p.runFailing({ exclude: ['test.blocked'] });
  p.send('invoice', INVOICE, '2,1,1,5.00');
  await p.runFailing();
  p.remove('tests/data/blocked.sql');
  expect(messages(await p.runFailing({ command: 'push' }))).toContain('has rows that are not published');
  expect(p.stored).toEqual(['N1-CUS-1', 'N1-ITM-1']);

  await p.run({ select: ['+silver.billing_invoice'] });
  expect(p.stored).toEqual(['N1-CUS-1', 'N1-INV-1', 'N1-INV-2', 'N1-ITM-1']);
});

test('a run with nothing to push reads no silver', async () => {
  const p = (await customersOnly()).send('customer', 'id,name', '1,A');
  // These payloads cannot be built once the file is gone.
  p.write('note.csv', 'note\nhello\n');
  const note = `(select note from read_csv('${p.path('note.csv')}', header = true))`;
  p.write('macros/netsuite_customer.sql', `select {{> netsuite_fields}}, ${note} as comments from {{> netsuite_rows}}`);
  await p.run();
  p.remove('note.csv');
  expect(statuses(await p.run())['push.billing_customer']).toBe('no-op');
  expect(messages(await p.send('customer', 'id,name', '2,B').runFailing())).toContain('cannot be built');
});

test('max_changes stops a push until it is looked over and confirmed', async () => {
  const p = (await customersOnly()).pushWith({ max_changes: 3 }).send('customer', 'id,name', ...firms(2));
  await p.run();
  p.written();
  p.send('customer', 'id,name', ...firms(5), '1,Renamed');
  expect(messages(await p.runFailing())).toContain(
    '4 records would change, and max_changes in contracts/billing_master.yaml allows 3',
  );

  const { text } = await p.cli(0, 'run', 'push', '--dry-run');
  expect(text).toMatch(/Customer +create +3\n +Customer +update +1/);
  expect(text).toMatch(/N1-CUS-1 +companyName +Firm 1 +Renamed/);
  expect(text).toContain('--max-changes 4');
  const written = p.files('target/push').map((file) => p.read(`target/push/${file}`));
  expect(written.join()).toContain('<rel:companyName>Renamed</rel:companyName>');
  expect(written.join()).not.toMatch(/tokenPassport|\*\*\*/);
  expect(p.netsuite.exchanges).toEqual([]);

  await p.cli(0, 'run', 'push', '--max-changes', '4');
  expect(p.written()).toHaveLength(4);
});

test('retry sends the records that were refused', async () => {
  const p = (await customersOnly({ reject: ['N1-CUS-2'] })).send('customer', 'id,name', ...firms(3));
  await p.runFailing();
  p.written();
  p.netsuite.settings.reject.length = 0;
  await p.cli(0, 'retry');
  expect(p.written()).toEqual(['N1-CUS-2']);
});

test('the built-in simulator keeps its account between runs, and says what it is', async () => {
  const p = new TestProject({ connections: { netsuite: { type: 'netsuite', simulate: true } } });
  p.write('contracts/billing_master.yaml', { push: { connection_ref: 'netsuite' } });
  p.feed('customer', { document_type: 'customer', mappings: CONTRACTS.customer });
  expect(messages(await p.deliver('customer/1.csv', 'id,name\n1,A\n').run())).toContain(
    '1 created in simulated NetSuite',
  );
  expect((await p.cli(0, 'reconcile', 'netsuite')).text).toContain('Every record is there');
  p.remove('data/simulator');
  expect((await p.cli(1, 'reconcile', 'netsuite')).text).toMatch(/Customer +CUS-1 +missing/);
});

test('the push state is kept by account', async () => {
  const p = (await customersOnly()).connect({ simulate: true }).send('customer', 'id,name', '1,A');
  await p.run();
  expect(p.netsuite.exchanges).toEqual([]);
  await p.connect().run({ command: 'push' });
  expect(p.stored).toEqual(['N1-CUS-1']);
});

test('the connection check signs in', async () => {
  const p = await customersOnly();
  const check = () =>
    checkPushConnection(p.compile(), { name: 'netsuite', type: 'netsuite', status: 'ok', message: '', feeds: [] });
  expect(await check()).toMatchObject({
    status: 'ok',
    message: 'signed in to NetSuite SIMULATED_SB1, and read from it',
  });
  p.connect({ api: 'rest', token_id: 'another' });
  expect(await check()).toMatchObject({ status: 'fail', message: expect.stringContaining('INVALID_LOGIN') });
  p.connect({ api: 'rest', ...p.netsuite.certificate, private_key: 'not a key' });
  expect(await check()).toMatchObject({
    status: 'fail',
    message: expect.stringContaining('RSA or EC key in PEM form'),
  });
});
