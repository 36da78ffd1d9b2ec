import fs from 'node:fs';
import { expect, test } from 'vitest';
import { retract } from '../../src/index.js';
import { zipOf } from '../formats/workbook.js';
import { httpServer } from '../sources/support/http-server.js';
import { eventually, onLog } from '../streams/support.js';
import { lines, map } from '../support/project.js';
import { BY, books, INVOICES, prove } from './support.js';

const FEED = 'billing_n1_invoice';
const invoices = (...rows) => lines('id,date,net', ...rows);
const waits = (file, feed = FEED) => [
  `1 new or changed file waits at the source of ${feed}, such as ${file}; run: bluebill run all`,
];
const AGREES = { verdict: 'agrees', open: [], notes: [] };

async function agreeing() {
  const p = await books();
  await p.deliver('invoice/a.csv', invoices('1,2025-01-05,10.00')).run();
  expect(await prove(p)).toMatchObject(AGREES);
  return p;
}

test('does not agree while a file waits at its source, and leaves that file to the run', async () => {
  const p = await agreeing();
  p.deliver('invoice/b.csv', invoices('2,2025-01-06,5.00'));
  for (const scope of [{}, { month: '2025-01' }])
    expect(await prove(p, scope)).toMatchObject({ verdict: 'open', open: waits('b.csv') });
  expect(p.read('target/reconcile/billing_proof.html')).toContain(waits('b.csv')[0]);
  await p.run();
  const proof = await prove(p);
  expect(proof).toMatchObject(AGREES);
  expect(proof.lines()).toContain('2025-01 EUR in_netsuite 2 15.00');
});

test('sees a file that was replaced by one of the same size and time, and none that was only touched', async () => {
  const p = await agreeing();
  const { mtimeMs } = fs.statSync(p.path('inbox/invoice/a.csv'));
  const replace = () => p.deliver('invoice/a.csv', invoices('1,2025-01-05,90.00'), mtimeMs / 1000);
  expect((await prove(replace())).open).toEqual(waits('a.csv'));
  await p.run();
  expect(await prove(replace())).toMatchObject(AGREES);
  p.deliver('invoice/a.csv', invoices('1,2025-01-05,10.00'));
  expect((await prove(p)).open).toEqual(waits('a.csv'));
});

test('waits for nothing that a run has taken or would pass over', async () => {
  const p = await agreeing();
  p.feed(
    'invoice',
    { document_type: 'invoice', entity_code: 'N1', mappings: INVOICES },
    { file_pattern: '*.{csv,zip}' },
  );
  const zip = await zipOf({ 'b.csv': invoices('2,2025-01-06,5.00') });
  p.deliver('invoice/b.zip', zip);
  expect((await prove(p)).open).toEqual(waits('b.zip'));
  await p.deliver('invoice/wrong.csv', invoices('2,2025-01-06,500.00')).run();
  await retract(p.compile(), { file: 'wrong.csv' }, BY);
  await p.run();
  p.deliver('invoice/b.zip', zip)
    .deliver('invoice/notes.pdf', 'x')
    .deliver('invoice/c.csv.tmp', 'x')
    .remove('inbox/invoice/a.csv');
  expect(await prove(p)).toMatchObject(AGREES);
});

test("another entity's file leaves a narrowed proof alone", async () => {
  const p = await agreeing();
  await p.feed('other', { document_type: 'invoice', entity_code: 'N2', mappings: INVOICES }).run();
  p.deliver('other/a.csv', invoices('1,2025-01-05,1.00'));
  expect((await prove(p)).open).toEqual(waits('a.csv', 'billing_n2_invoice'));
  expect(await prove(p, { entity: 'N1' })).toMatchObject(AGREES);
});

test('does not agree when a source cannot be read, and says why once', async () => {
  const p = await agreeing();
  const openWith = async (cause) =>
    expect(await prove(p)).toMatchObject({ verdict: 'open', open: [expect.stringMatching(cause)] });
  p.remove('inbox/invoice/a.csv');
  fs.symlinkSync('nowhere', p.path('inbox/invoice/a.csv'));
  await openWith(/such as a\.csv/);
  p.remove('inbox/invoice');
  await openWith(/^Not checked: whether files wait at "inbox", since the folder .*It had files before/);
  p.remove('inbox');
  await openWith(/^Not checked: .*inbox does not exist/);
  p.connect({}, { inbox: { type: 'folder', path: '{{env_var "BLUEBILL_TEST_UNSET"}}' } });
  await openWith(/^Not checked: .*BLUEBILL_TEST_UNSET/s);
});

test('asks no API, and does not agree while its last extraction has failed', async () => {
  let status = 200;
  const server = await httpServer((_request, response) =>
    response.writeHead(status).end('[{"id": 1, "date": "2025-01-05", "net": "10.00"}]'),
  );
  const p = await books();
  p.connect({}, { api: { type: 'http', base_url: server.url } });
  const source = { connection: { connection_ref: 'api' }, document: { format: 'json' }, api: {} };
  await p.write('contracts/invoice/source.yaml', source).run();
  const agrees = { ...AGREES, notes: [expect.stringMatching(/^billing_n1_invoice last delivered at \d/)] };
  expect(await prove(p)).toMatchObject(agrees);
  expect(server.requests).toHaveLength(1);

  status = 403;
  await p.cli(1, 'run', 'all');
  expect((await prove(p)).open).toEqual([`${FEED} could not read its source last time; run: bluebill run all`]);
  status = 200;
  await p.cli(0, 'run', 'all');
  expect(await prove(p)).toMatchObject(agrees);
});

test('does not agree while a stream is behind or down', async () => {
  const p = await books();
  p.connect({}, { changes: { type: 'kafka', brokers: '127.0.0.1:1' } });
  p.remove('contracts/invoice');
  p.remove('inbox/item');
  p.contract('item', [map('id', 'ServiceSaleItem.externalId'), map('amount', 'ServiceSaleItem.itemId')]);
  const source = { connection: { connection_ref: 'changes' }, document: { format: 'jsonl' }, stream: { topic: 'e' } };
  p.write('contracts/item/source.yaml', source);
  const { log, run } = onLog(p, { staysOpen: true, mostWaitingBytes: 100 });
  await run();
  log.length = 8;
  await eventually(() => log.read).toBe(5);
  await run();
  expect((await prove(p)).open).toEqual(['billing_n1_item is behind its stream; run: bluebill run all']);
  await eventually(() => log.read).toBe(8);
  await run();
  expect(await prove(p)).toMatchObject({ verdict: 'agrees' });

  const refused = onLog(p, { staysOpen: false });
  refused.log.isRefused = true;
  await refused.run();
  expect((await prove(p)).open).toEqual([expect.stringContaining('billing_n1_item could not read its source')]);
});
