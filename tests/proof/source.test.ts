import { describe, expect, test } from 'vitest';
import { close, correct, dismiss, erase, retract } from '../../src/index.js';
import { readWarehouse } from '../../src/store/open.js';
import { billing, billingFixture, CONTRACTS, MONEY } from '../push/support.js';
import { lines, map } from '../support/project.js';
import { BY, books, csvRows, INVOICES, PUSH, plant, prove, tamper } from './support.js';

const HEADER = 'id,date,net';
const template = (where: string, fields = '') =>
  `select {{> netsuite_fields}}${fields} from {{> netsuite_rows}} where ${where}`;

test('every fate of a delivered row has its item, and the page has the evidence', async () => {
  const p = await books(INVOICES, { rules: [{ name: 'known', check: "entity_external_id <> '9'" }] });
  p.write('contracts/invoice/transform.sql', "select * replace (upper(id) as id) from {{input}} where id <> 'test'");
  p.write('macros/netsuite_invoice.sql', template("header.external_id <> '7'"));
  p.deliver(
    'invoice/a.csv',
    lines(
      'id;date;net;customer',
      '1;15.01.2025;100,50;',
      '2;15.01.2025;20,00;',
      '2;;2,00;',
      'test;15.01.2025;3,00;',
      '3;15.01.2025;TBD;',
      '4;15.01.2025;40,00;9',
      '5;15.01.2025;50,00;9',
      '6;15.01.2025;TBD;',
      '6;15.01.2025;6,00;',
      '7;15.01.2025;70,00;',
    ),
  );
  p.deliver('invoice/b.csv', lines('id;date;net;gone', '1;15.01.2025;90,00;', '2;15.01.2025;22,00;true'));
  p.deliver('invoice/<c>.csv', lines('id;date;net', '8;01.02.2025;1.200', '9;01.02.2025;5'));
  p.deliver('invoice/d.csv', lines('id,when', '1,2'));
  await p.pushWith({ ...PUSH, max_changes: 0 }).runFailing();
  p.pushWith(PUSH);
  await correct(
    p.compile(),
    [
      { file: 'a.csv', row: 5, set: { net: '30,00' } },
      { file: '<c>.csv', row: 2, set: { net: '6' } },
    ],
    BY,
  );
  await dismiss(p.compile(), { file: 'a.csv', row: 7 }, BY);
  await retract(p.compile(), { file: '<c>.csv' }, { ...BY, reason: '<script>sent by mistake' });
  expect((await prove(p)).open[0]).toBe('4 decisions are not applied yet; run: bluebill run all');
  await p.run();

  const proof = await prove(p);
  expect(proof.lines()).toEqual([
    '2025-01 EUR delivered 10 433.50',
    '2025-01 EUR superseded 2 122.50',
    '2025-01 EUR deleted 1 22.00',
    '2025-01 EUR quarantined 2 46.00',
    '2025-01 EUR dismissed 1 50.00',
    '2025-01 EUR left_out 2 73.00',
    '2025-01 EUR in_netsuite 2 120.00',
    '2025-02 EUR delivered 2 1206.00',
    '2025-02 EUR retracted 2 1206.00',
  ]);
  expect([proof.verdict, proof.found]).toEqual(['open', []]);
  expect(proof.not_counted.sample.rows.map((row) => row.slice(1).join('|'))).toEqual([
    'a.csv|8|no readable amount; quarantined',
    expect.stringMatching(/^d.csv\|\|refused: /),
  ]);
  const page = p.read('target/reconcile/billing_proof.html').replace(/<\/td><td[^>]*>/g, '|');
  const [sha256] = await p.rows("select sha256 from ops.files where file = 'a.csv'");
  for (const part of [
    `|${sha256}`,
    'a.csv|5|net|TBD|30,00|1',
    '&#60;c&#62;.csv|retracted',
    '|ola|',
    '&#60;script&#62;sent by mistake',
  ])
    expect(page).toContain(part);
  expect(page.replaceAll(BY.reason, '')).not.toMatch(/<script|<c>|https?:|agree/i);
});

describe('books that were pushed', () => {
  const pushed = billingFixture(async () => {
    const p = await books();
    p.feed('other', { document_type: 'customer', entity_code: 'N2', mappings: CONTRACTS.customer });
    p.send('other', 'id,name', '1,Cedar').send(
      'invoice',
      HEADER,
      '1,2025-01-15,10.00',
      '2,2025-01-15,20.00',
      '3,2025-01-15,30.00',
    );
    await p.deliver('invoice/late.csv', lines(HEADER, '4,2025-01-16,40.00')).run();
    return p;
  });

  test('NetSuite keeps what the source no longer explains, and it is found without state/', async () => {
    const p = await pushed();
    await retract(p.compile(), { file: 'late.csv' }, BY);
    p.contract('invoice', INVOICES, { rules: [{ name: 'small', check: 'amount <> 20' }] });
    p.write('macros/netsuite_invoice.sql', template("header.external_id <> '3'"));
    for (const folder of ['contracts/other', 'data/state']) p.remove(folder);
    await p.run();
    const proof = await prove(p);
    expect(proof.found).toEqual([
      'N2-CUS-1|not in the source||',
      'INV-2|quarantined in the source||20.00',
      'INV-3|left out by a template||30.00',
      'INV-4|retracted in the source||40.00',
    ]);
    expect(proof.lines()).toContain('2025-01 EUR unexplained 3 -90.00');

    tamper(p, 'INV-4', (fields) => (fields.status = 'Voided'));
    expect((await prove(p, { entity: 'N1' })).found).toHaveLength(2);
  });

  test('the log finds the records of an earlier pattern, and a pattern without a fixed part is not searched', async () => {
    const p = (await pushed()).pushWith({ ...PUSH, external_id: '{hash}' });
    const proof = await prove(p);
    expect(proof.found).toContain('INV-1|no longer in the source||10.00');
    expect(proof.lines()).toContain('2025-01 EUR unexplained 8 0.00');
    expect(proof.open.join()).toContain('{hash} in contracts/billing_master.yaml has no fixed part');
  });

  test('an unsent change is explained only as far as NetSuite has what it confirmed', async () => {
    const p = (await pushed()).pushWith({ ...PUSH, approval: 'required' });
    await p.send('invoice', HEADER, '1,2025-02-01,11.00', '2,2025-01-15,22.00', '5,2025-01-15,50.00').run();
    tamper(p, 'INV-2', (fields) => (fields.itemList[0].amount = '25.00'));
    const proof = await prove(p);
    expect(proof.lines()).toEqual([
      '2025-01 EUR delivered 6 172.00',
      '2025-01 EUR superseded 2 30.00',
      '2025-01 EUR unsent 3 42.00',
      '2025-01 EUR in_netsuite 4 105.00',
      '2025-01 EUR unexplained 1 -5.00',
      '2025-02 EUR delivered 1 11.00',
      '2025-02 EUR unsent 1 11.00',
    ]);
    expect(proof.open).toEqual([expect.stringContaining('3 awaiting_approval')]);
  });

  test('silver that a failing test holds back is not taken for the source', async () => {
    const p = await pushed();
    p.write('tests/data/small.sql', 'from {{ref "silver.billing_invoice_line"}} where amount > 90');
    await p.send('invoice', HEADER, '1,2025-01-15,99.00').runFailing();
    p.write('data/raw/00000099.last', '');
    const proof = await prove(p);
    expect(proof.open).toContainEqual(expect.stringContaining('files have come since the warehouse was published'));
    expect(proof.found).toEqual(['INV-1|silver lacks the latest delivery||']);
    expect(proof.lines()).toEqual(
      expect.arrayContaining(['2025-01 EUR superseded 1 10.00', '2025-01 EUR unsent 1 89.00']),
    );
  });

  test('a contract that was edited, and not built, proves nothing', async () => {
    const p = await pushed();
    p.contract('invoice', INVOICES, { rules: [{ name: 'small', check: 'amount <> 20' }] });
    expect((await prove(p)).found).toEqual(['INV-2|silver is not as the contract reads it||']);
    p.contract('invoice', [...INVOICES, map('id', 'Invoice.memo')]);
    await expect(prove(p)).rejects.toThrow(/nothing is proven.*bluebill run all/s);
  });

  test('a row that a layer lost or changed is unexplained, though NetSuite has all of silver', async () => {
    const p = await pushed();
    await p.send('invoice', `${HEADER},vat`, '5,2025-01-15,5.00,', '6,never,6.00,TBD').run();
    const spoil = (table: string, change: string) =>
      readWarehouse(p.compile().project.target, async (session) => {
        const [{ sql = '' } = {}] = await session.rows<{ sql: string }>(
          `select sql from duckdb_views() where view_name = '${table}'`,
        );
        for (const [file] of sql.matchAll(/'[^']+\.parquet'/g)) {
          const rows = await session.stage(
            `${change.replace('FILE', `read_parquet(${file}, hive_partitioning = false)`)}`,
          );
          await session.run(`copy ${rows} to ${file}`);
        }
      });
    await spoil('quarantine_history', 'from FILE where false');
    await spoil(
      'billing_invoice_line',
      "select * replace (cast(amount + case external_id when '1' then 1 when '2' then -1 else 0 end as decimal(18, 2)) as amount) from FILE",
    );
    tamper(p, 'INV-1', (fields) => (fields.itemList[0].amount = '11.00'));
    tamper(p, 'INV-2', (fields) => (fields.itemList[0].amount = '19.00'));
    const proof = await prove(p);
    expect(proof.lines().filter((line) => line.includes('unexplained'))).toEqual([
      'EUR unexplained 1 6.00',
      '2025-01 EUR unexplained 2 0.00',
    ]);
    expect(proof.found).toContainEqual(expect.stringMatching(/csv\|rows rejected\|"1 in ops.files, 0 stored"/));
  });

  test('a redated record counts in the month of its posting, and no other may be moved there', async () => {
    const p = (await pushed()).pushWith({ ...PUSH, on_closed: 'redate' });
    await close(p.compile(), { through: '2025-01-31' }, BY);
    await p.send('invoice', HEADER, '5,2025-01-20,50.00').run();
    const proof = await prove(p, { month: '2025-02' });
    expect([proof.verdict, proof.notes.join()]).toEqual(['agrees', expect.stringContaining('1 redated record')]);
    expect(proof.lines()).toEqual(['2025-02 EUR delivered 1 50.00', '2025-02 EUR in_netsuite 1 50.00']);
    tamper(p, 'INV-1', (fields) => (fields.tranDate = '2025-02-01'));
    tamper(p, 'INV-5', (fields) => (fields.tranDate = '2025-01-20'));
    expect((await prove(p)).found).toEqual([
      'INV-1|tranDate|2025-01-15|2025-02-01',
      'INV-5|tranDate|2025-02-01|2025-01-20',
    ]);
  });
});

test('each kind of feed and amount gives its bridge', async () => {
  const one = (type: string, field: string, rest: object[]) => [
    map('id', `${type}.externalId`),
    { value: '1', target_column: `${type}.${field}.externalId`, target_type: 'string' },
    ...rest,
  ];
  const sale = (type: string, list = 'item') =>
    one(type, 'entity', [
      { value: '1', target_column: `${type}.itemList.${list}.item.externalId`, target_type: 'string' },
      map('qty', `${type}.itemList.${list}.quantity`, 'integer'),
      map('price', `${type}.itemList.${list}.rate`, 'decimal(18,3)'),
    ]);
  const p = await billing({ customer: CONTRACTS.customer, item: CONTRACTS.item });
  const feed = (type: string, mappings: object[], cdc = {}, document = {}) =>
    p.feed(type, { document_type: type, entity_code: 'N1', mappings, cdc }, document);
  feed('memo', sale('CreditMemo'), { mode: 'append' });
  feed(
    'snapshot',
    sale('Invoice'),
    { mode: 'latest_file' },
    { file_date: { regex: '(\\d{4})-(\\d\\d)-(\\d\\d)', order: 'ymd' } },
  );
  feed(
    'event',
    one('CustomerPayment', 'customer', [map('total', 'CustomerPayment.payment', MONEY)]),
    {},
    { format: 'debezium' },
  );
  feed('summed', sale('Invoice', 'item[]'));
  p.write(
    'contracts/summed/transform.sql',
    'select id, sum(qty::integer) as qty, price, min(_delivery_id) as _delivery_id, min(_source_row) as _source_row from {{input}} group by id, price',
  );
  const event = (op: string, lsn: number, id?: number, total?: string) =>
    JSON.stringify({
      op,
      source: { connector: 'postgresql', lsn },
      [op === 'd' ? 'before' : 'after']: id && { id, total },
    });
  p.send('customer', 'id,name', '1,Alder').send('item', 'id', '1');
  p.deliver('memo/a.csv', lines('id,qty,price', '1,3,0.335'));
  p.deliver('snapshot/2025-01-31.csv', lines('id,qty,price', 'S1,1,5', 'S2,1,7'));
  p.deliver(
    'event/a.jsonl',
    lines(
      event('c', 1, 1, '1.00'),
      event('t', 2),
      event('c', 3, 2, '2.00'),
      event('u', 5, 2, '4.00'),
      event('c', 4, 3, '8.00'),
      event('d', 6, 3),
    ),
  );
  await p.send('summed', 'id,qty,price', 'T1,1,10', 'T1,2,10').run();
  p.deliver('memo/a.csv', lines('id,qty,price', '1,3,0.335', '2,1,2', '3,x,5', 'Total,4,'));
  await p.deliver('snapshot/2025-01-31.csv', lines('id,qty,price', 'S1,1,6', 'S2,1,7')).run();

  const proof = await prove(p);
  expect(proof.found).toEqual([]);
  expect(proof.lines('memo')).toEqual([
    'delivered 4 -4.02',
    'superseded 1 -1.01',
    'quarantined 1 0.00',
    'in_netsuite 2 -3.01',
  ]);
  expect(proof.lines('snapshot')).toEqual(['delivered 4 25.00', 'superseded 2 12.00', 'in_netsuite 2 13.00']);
  expect(proof.lines('event')).toEqual([
    'delivered 6 15.00',
    'superseded 2 10.00',
    'deleted 3 1.00',
    'in_netsuite 1 4.00',
  ]);
  expect(proof.lines('summed')).toEqual(['delivered 2 30.00', 'left_out 1 0.00', 'in_netsuite 1 30.00']);
  expect(proof.notes).toEqual(['1 row of totals or notes in the files is not counted.']);
});

test('an erasure reaches the files of the proof, and a later proof does not bring the value back', async () => {
  const name = 'Zoë "Z"\r\nO\'Quill & <Co>';
  const p = await books([...INVOICES, map('memo', 'Invoice.memo', 'string', { personal: true })]);
  await p.send('invoice', `${HEADER},memo`, `1,2025-01-15,10.00,"${name.replaceAll('"', '""')}"`).run();
  plant(p, 'N1-INV-2', '2025-01-15', '-1.50');
  tamper(p, 'INV-1', (fields) => (fields.memo = `for ${name}`));
  await prove(p);
  const mentions = () =>
    p.files('target/reconcile').filter((file) => p.read(`target/reconcile/${file}`).includes('Quill'));
  expect(mentions()).toHaveLength(3);
  await close(p.compile(), { through: '2025-01-31' }, BY);
  await erase(p.compile(), { document: 'billing_invoice', key: '1' }, BY);
  await p.run();
  expect(mentions()).toEqual([]);
  expect(csvRows(p, 'billing_differences.csv')[0]?.netsuite).toBe('"for [erased]"');
  expect((await prove(p)).found).toContain('INV-1|memo||[erased]');
  expect(mentions()).toEqual([]);
});

test('does not agree when a template replaces a delivered value, or raw has been edited', async () => {
  const p = await books();
  const template = (select: string) =>
    p.write(
      'macros/netsuite_invoice.sql',
      `select ${select} from (select {{> netsuite_fields}} from {{> netsuite_rows}})`,
    );
  await template("*, 'added' as memo").send('invoice', 'id,date,net', '1,2025-01-05,10.00').run();
  expect((await prove(p)).verdict).toBe('agrees');

  const raw = `data/raw/${p.files('data/raw').find((file) => file.endsWith('_3.csv'))}`;
  const bytes = p.read(raw);
  p.write(raw, bytes.replace('10.00', '19.00'));
  expect((await prove(p)).open).toEqual([
    expect.stringContaining('1 file is missing or altered in raw, such as 3.csv'),
  ]);
  p.write(raw, bytes);

  await template("* replace ({'externalId': 'N1-CUS-2'} as entity, '2025-01-31' as tranDate)").run();
  expect(await prove(p)).toMatchObject({
    verdict: 'open',
    open: ['A template sends other values than were delivered for entity.externalId, tranDate.'],
  });
});
