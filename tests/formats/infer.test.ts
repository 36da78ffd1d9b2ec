import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { draftFeed } from '../../src/feeds/infer/draft.js';
import { lines, TestProject } from '../support/project.js';
import { inFolder, session } from './read.js';
import { workbook, zipOf } from './workbook.js';

/** As `contract infer`, without starting a process. */
const draft = (project, file, options = {}) =>
  inFolder((scratchDir) => draftFeed(project.path(file), { domain: 'imports', ...options }, session, scratchDir));

async function writeDraft(project, file) {
  const origin = { connection: 'inbox', path: 'new' };
  const { source, contract } = await draft(project, file, { type: 'thing', origin });
  project.write('contracts/new/source.yaml', source).write('contracts/new/contract.yaml', contract);
}

const writeDraftByCommand = (project, file) =>
  project.cli(0, 'contract', 'infer', file, '--out', 'contracts/new', '--type', 'thing');

/** Drafts a feed from one delivered file, and loads that file with the draft as it stands. */
async function draftAndLoad(name, content, write = writeDraft) {
  const project = new TestProject().deliver(`new/${name}`, content);
  await write(project, `inbox/new/${name}`);
  await project.run();
  const text = project.read('contracts/new/contract.yaml');
  const types = Object.fromEntries(parse(text).mappings.map((mapping) => [mapping.target_column, mapping.target_type]));
  return { project, text, types };
}

test('types come from every row, and what is unclear stays text under a comment', async () => {
  const early = Array.from({ length: 3000 }, (_, at) => `${at};0150;01/02/2025;10;3;yes;2025-01-01 10:00;5;;x`);
  const { project, text, types } = await draftAndLoad(
    'Things [1] 2025.csv',
    lines(
      'Report',
      'Thing No;Area;Day;Weight;Qty;Paid;At;Mostly;Empty;"a: #b {{c}}"',
      ...early,
      'z;0151;28/02/2025;1.000,125;N/A;no;;five;;y',
    ),
    writeDraftByCommand,
  );
  expect(types).toEqual({
    ...{ thing_no: 'string', area: 'string', day: 'date', weight: 'decimal(18,3)', qty: 'integer', paid: 'boolean' },
    ...{ at: 'timestamp', mostly: 'string', empty: 'string', a_b_c: 'string' },
  });
  expect(text).toMatch(/# TODO: Mostly: .*"five".*# TODO: Empty: .*key: \[thing_no\]/s);
  expect(
    await project.rows('select count(*), sum(weight), min(day), sum(qty), min(area) from silver.imports_thing'),
  ).toEqual(['3001|31000.125|2025-02-01|9000|0150']);
});

test.each([
  ['ids', ['C001,Alder,Oslo', 'C002,Birch,Lund', 'C013,Cedar,Oslo']],
  ['e-mail addresses', ['Alder,a@example.com', 'Birch,bo@example.org', 'Cedar,c@example.com']],
])('a file of text without a header is known by its %s', async (_, rows) => {
  const { project } = await draftAndLoad('a.csv', lines(...rows));
  expect(await project.rows('select count(*) from silver.imports_thing')).toEqual(['3']);
});

test('the draft of a file of words alone asks whether it has a header', async () => {
  const { project } = await draftAndLoad('a.csv', lines('Alder,Oslo', 'Birch,Lund', 'Cedar,Oslo'));
  expect(project.read('contracts/new/source.yaml')).toMatch(/TODO: .* set csv_options.header to false/);
});

test("a statement's draft loads its entries, and neither balances nor turnover", async () => {
  const row = (kind, day, text, amount, side, ref = '') =>
    `LV12;${kind};${day}.01.2025;${text};${amount};EUR;${side};${ref}`;
  const { project, text } = await draftAndLoad(
    'a.csv',
    lines(
      'Account;Row type;Date;Details;Amount;Currency;D/K;Archive code',
      row(10, '01', 'Opening balance', '100,00', 'K'),
      ...Array.from({ length: 300 }, (_, at) => row(20, 15, 'Card', '0,10', at % 3 ? 'D' : 'K', `A${at}`)),
      ...[row(82, 31, 'Turnover', '20,00', 'D'), row(82, 31, 'Turnover', '10,00', 'K')],
      row(86, 31, 'Closing balance', '90,00', 'K'),
    ),
  );
  expect(text).toContain('4 totals or notes are set aside');
  expect(await project.rows('select count(*), sum(amount) from silver.imports_thing')).toEqual(['300|30.00']);
  expect(await project.rows('select count(*) from ops.quarantine')).toEqual(['0']);
});

test('an ambiguous date or number is not guessed', async () => {
  const { text, types } = await draftAndLoad('a.csv', lines('id,day,amount,due date', '1,03/04/2025,"1,230",45672'));
  expect(types).toEqual({ id: 'string', day: 'string', amount: 'string', due_date: 'string' });
  expect(text).toMatch(/TODO: day: .*date_order.*TODO: amount: .*decimal_separator/s);
});

test('a JSON wrapper, nested keys and a list of lines are found', async () => {
  const data = [
    {
      id: 1,
      customer: { id: 'C1' },
      lines: [
        { id: 1, price: 1.5 },
        { id: 2, price: 2 },
      ],
    },
    { id: 2, customer: null, lines: [{ id: 1, price: 4 }] },
  ];
  const { project } = await draftAndLoad('a.json', JSON.stringify({ page: 1, data }));
  expect(await project.rows('select id, customer_id from silver.imports_thing order by 1')).toEqual(['1|C1', '2|NULL']);
  expect(await project.rows('select count(*), sum(price) from silver.imports_thing_line')).toEqual(['3|7.50']);
  await project.deliver('new/a2.json', JSON.stringify({ data: [{ id: 3, lines: [] }] })).run();
  expect(await project.rows('select count(*) from silver.imports_thing')).toEqual(['3']);
});

test('a workbook is drafted too, and its totals row is mentioned', async () => {
  const rows = [
    ['id', 'day', 'amount'],
    [1, { value: 45672, format: 14 }, 10],
    ['Total', null, 10],
  ];
  const { project, text } = await draftAndLoad('a.xlsx', await workbook({ Data: rows }));
  expect(text).toMatch(/^# In the sample, 1 total or note is set aside/);
  expect(await project.rows('select id, day, amount from silver.imports_thing')).toEqual(['1|2025-01-15|10.00']);
});

test('without a key, every row is kept', async () => {
  const { project } = await draftAndLoad('a.csv', lines('order_id,amount', '1,5', '1,5'));
  expect(await project.rows('select count(*), sum(amount) from silver.imports_thing')).toEqual(['2|10.00']);
});

test('it prints without --out, and overwrites nothing', async () => {
  const project = new TestProject().write('a.csv', lines('name', 'A', 'A')).write('taken/source.yaml', 'mine');
  expect((await project.cli(0, 'contract', 'infer', 'a.csv')).stdout).toMatch(
    /TODO: name the connection.*mode: append/s,
  );
  await project.cli(2, 'contract', 'infer', 'a.csv', '--out', 'taken');
  expect(project.read('taken/source.yaml')).toBe('mine');
  project.write('b.csv', Buffer.from('name\n\xc8\xe2\xe0\xed\n', 'latin1'));
  expect((await project.cli(1, 'contract', 'infer', 'b.csv')).text).toMatch(/b\.csv refused: .*Set --encoding/);
});

test('a draft takes no meaning from a code, a padded amount or a currency', async () => {
  const { project, text, types } = await draftAndLoad(
    'a.csv',
    lines(
      'id;code;flag;country;Betrag;account;price;created;qty;land;amount;amount',
      '1;db;F;NO;0000000120,00;01.10;$1,50;1736937000;NA;NA;1;2',
      '2;cr;T;SI;0000000001,50;01.20;€2,00;1736937060;2;SE;3;4',
    ),
  );
  expect(types).toMatchObject({
    flag: 'string',
    country: 'string',
    account: 'string',
    land: 'string',
    price_as_written: 'string',
  });
  expect(text).toMatch(/If id tells the rows apart.*mode: append/s);
  expect(
    await project.rows(
      'select sum(betrag), sum(price), min(created), min(land), sum(amount_2) from silver.imports_thing',
    ),
  ).toEqual(['121.50|3.50|2025-01-15 10:30:00|NA|6.00']);
});

test.each([
  ['a counter', 'id', (at) => at + 1, 'append'],
  ["another thing's id", 'customer_id', (at) => `C${at}`, 'append'],
  ['an id', 'id', (at) => `T${at}`, 'latest'],
])('with %s in many rows, the mode is chosen', async (_, name, idOf, mode) => {
  const project = new TestProject().write(
    'a.csv',
    lines(`${name},amount`, ...Array.from({ length: 150 }, (_, at) => `${idOf(at)},1.00`)),
  );
  expect((await draft(project, 'a.csv')).contract).toContain(`cdc: { mode: ${mode}`);
});

test("a report's section lines give their names to its records", async () => {
  const section = (name, amount) => [`${name},,,`, `,01/15/2025,Acme,${amount}`, `Total for ${name},,,${amount}`];
  const { project } = await draftAndLoad(
    'a.csv',
    lines('Ledger', ',Date,Name,Amount', ...section('Rent', '9.00'), ...section('Post', '2.00'), 'TOTAL,,,11.00'),
  );
  expect(
    await project.rows(
      'select column1, amount, (select count(*) from ops.quarantine) from silver.imports_thing order by 1',
    ),
  ).toEqual(['Post|2.00|0', 'Rent|9.00|0']);
});

test('fixed-width text is drafted with room for larger numbers', async () => {
  const head = 'No    Day         Payee               Amount';
  const { project } = await draftAndLoad(
    'a.txt',
    lines(
      'Statement',
      head,
      '0001  15.01.2025  Acme Ltd, Oslo    1 200,00',
      '0002  16.01.2025  Birch & Co          -20,50',
    ),
  );
  await project.deliver('new/a2.txt', lines(head, '0003  17.01.2025  C                99 000,00')).run();
  expect(await project.rows('select count(*), sum(amount), min(payee), min(no) from silver.imports_thing')).toEqual([
    '3|100179.50|Acme Ltd, Oslo|0001',
  ]);
  project.write('b.txt', lines('0001202501150000001200ABC', '0002202501160000000250DEF'));
  expect((await project.cli(1, 'contract', 'infer', 'b.txt')).text).toContain('fixed_width_options.columns');
});

test("a UBL invoice is its supplier's own, and the next may have other parts", async () => {
  const invoice = (supplier, notes, ...quantities) =>
    `<Invoice><ID>1</ID>${notes}<AccountingSupplierParty><Party><EndpointID>${supplier}</EndpointID></Party></AccountingSupplierParty>
    ${'<TaxTotal><TaxAmount>1.00</TaxAmount></TaxTotal>'.repeat(quantities.length)}${quantities
      .map(
        (quantity) =>
          `<InvoiceLine><InvoicedQuantity unitCode="EA">${quantity}</InvoicedQuantity><Item><Name>x</Name></Item></InvoiceLine>`,
      )
      .join('')}</Invoice>`;
  const { project } = await draftAndLoad('a.xml', invoice('A', '<Note>x</Note>', 7));
  await project.deliver('new/a2.xml', invoice('B', '', 1.5, 2)).run();
  expect(
    await project.rows(
      'select (select count(*) from silver.imports_thing), sum(invoiced_quantity) from silver.imports_thing_line',
    ),
  ).toEqual(['2|10.5000']);
});

test("a zip archive of camt statements gives each entry's account and sign", async () => {
  const statement = (iban, side) =>
    `<Document><BkToCstmrStmt><Stmt><Acct><Id><IBAN>${iban}</IBAN></Id></Acct>${'<Bal><Amt Ccy="EUR">9</Amt></Bal>'.repeat(2)}
    <Ntry><Amt Ccy="EUR">1.50</Amt><CdtDbtInd>${side}</CdtDbtInd></Ntry></Stmt></BkToCstmrStmt></Document>`;
  const { project } = await draftAndLoad(
    'a.zip',
    await zipOf({ 'jan.xml': statement('A', 'CRDT'), 'feb.xml': statement('B', 'DBIT'), 'jan.pdf': 'x'.repeat(999) }),
  );
  expect(await project.rows('select parent_acct_id_iban, signed_amt from silver.imports_thing order by 1')).toEqual([
    'A|1.50',
    'B|-1.50',
  ]);
});

test('an amount that may be split at its comma is not added up', async () => {
  const project = new TestProject().write('a.csv', lines('2025-01-15,Rent,-900,00', '2025-01-16,A,250,75'));
  expect((await draft(project, 'a.csv')).contract).toMatch(/TODO: column3: .*decimal comma.*\n.*target_type: string/);
});
