import fs from 'node:fs';
import { expect, it } from 'vitest';
import { forbid, pin, retract, run, status, undo } from '../../src/index.js';
import { openStore } from '../../src/store/open.js';
import { workbook } from '../formats/workbook.js';
import { CURRENT } from '../month/support.js';
import { billing, INVOICE } from '../push/support.js';
import { fixture, invoice, lines, map, messages, money, TestProject } from '../support/project.js';
import { WHY } from './support.js';

const why = ['--reason', 'agreed'];

const loaded = fixture(async () => {
  const p = new TestProject().feed('a', invoice([money()])).feed('b', invoice([money()], { entity_code: 'N2' }));
  p.deliver('a/1.csv', lines('id,amount', 'A,1.00', 'B,TBD', 'C,=1+1', 'D,?', 'E,five'));
  await p.deliver('a/2.csv', lines('id,amount', 'A,9.00')).deliver('b/2.csv', lines('id,amount', 'Z,7.00')).run();
  return p;
});

it('people who decide at once, while a run holds the store, each get a number', async () => {
  const p = await loaded();
  const { project, functionsSql } = p.compile();
  const store = await openStore({ target: project.target, projectDir: p.dir, functionsSql, command: 'all' });
  const rows = [2, 3, 4, 5];
  const done = await Promise.all(
    rows.map((row) => p.cli(0, 'correct', '1.csv', '--row', `${row}`, '--set', `amount=${row}`, ...why, '--json')),
  );
  await store.close(true);
  expect(done.map(({ stdout }) => JSON.parse(stdout).decision_id).sort()).toEqual([1, 2, 3, 4]);
  expect((await status(p.compile())).problems.map(({ message }) => message).join()).toMatch(/4 decisions/);
  await p.run();
  expect(await p.rows(CURRENT)).toEqual(['A|9.00', 'B|2.00', 'C|3.00', 'D|4.00', 'E|5.00', 'Z|7.00']);
});

it('records nothing of a wrong request or a dry run', async () => {
  const p = await loaded();
  const refusal = async (...args) => (await p.cli(2, ...args, ...why)).text;
  const texts = await Promise.all([
    refusal('retract', '2.csv'),
    refusal('correct', '1.csv', '--row', '6', '--set', 'amount=1'),
    refusal('dismiss', '1.csv', '--row', '1'),
    refusal('undo', '1'),
  ]);
  expect(texts.map((text) => text.trim())).toEqual([
    '"2.csv" came to billing_north_n1_invoice and billing_north_n2_invoice; say which with --feed',
    '1.csv has no row 6; it has 5 rows',
    'row 1 of 1.csv is not in ops.quarantine',
    'there is no decision 1; see ops.decisions',
  ]);
  await expect(retract(p.compile(), [{ file: '1.csv' }, { file: '3.csv' }], WHY)).rejects.toThrow(/no file "3.csv"/);
  expect(await retract(p.compile(), { file: '1.csv' }, { ...WHY, dryRun: true })).toMatchObject({
    decision_id: null,
    dry_run: true,
  });
  expect(fs.existsSync(p.path('data/raw/_decisions'))).toBe(false);
});

it('takes the mended cells of a download of rejects, as a spreadsheet saves it, and a workbook of decisions', async () => {
  const p = await loaded();
  const columns = 'feed, file, source_row, column_name, value, reason, record, delivery_id, source_line';
  const { stdout } = await p.cli(0, 'query', `select ${columns} from ops.quarantine`, '--format', 'csv');
  const mended = stdout.replace(',TBD,', ',2.00,').replace('""amount"":""?""', '""amount"":""4.00""');
  p.write('rejects.csv', Buffer.from(`\ufeff${mended.replaceAll('\n', '\r\n')}`, 'utf16le'));
  expect((await p.cli(0, 'correct', '--from', 'rejects.csv', ...why)).text).toMatch(/2 rows were passed over/);
  const sheet = [
    ['File', 'Row', 'Reason'],
    ['1.csv', 3, 'a formula'],
    ['1.csv', 5, 'a word'],
  ];
  p.write('dismiss.xlsx', await workbook({ Sheet1: sheet }));
  await p.cli(0, 'dismiss', '--from', 'dismiss.xlsx', '--by', 'Ola');
  expect((await p.run()).open).toEqual([]);
  expect(await p.rows(CURRENT)).toEqual(['A|9.00', 'B|2.00', 'D|4.00', 'Z|7.00']);
  expect(await p.rows("select source_row, reason, decided_by from ops.decisions where kind = 'dismiss'")).toEqual([
    '3|a formula|Ola',
    '5|a word|Ola',
  ]);

  const [{ summary, decisions }] = JSON.parse((await p.cli(0, 'trace', 'B', '--json')).stdout).records;
  expect([summary, decisions.map((one) => one.summary)]).toEqual([
    expect.stringMatching(/^Silver holds/),
    ['corrected row 2 of 1.csv: amount = "2.00"'],
  ]);
});

it('a lost decision is written again from the state database, or else stops the run', async () => {
  const p = await loaded();
  await retract(p.compile(), { file: '2.csv', feed: 'billing_north_n1_invoice' }, WHY);
  await retract(p.compile(), { file: '2.csv', feed: 'billing_north_n2_invoice' }, WHY);
  await p.run();
  const [first, second] = [1, 2].map((id) => `data/raw/_decisions/0000000${id}.json`);
  const texts = [p.read(first), p.read(second)];
  p.write(first, texts[0].replace('"delivery_id": 2', '"delivery_id": 1')).remove(second);
  expect((await p.cli(1, 'debug')).text).toMatch(/00000001\.json is missing or damaged\s+raw\S+00000002\.json/);
  expect((await p.run()).warnings.filter((warning) => /written again/.test(warning))).toHaveLength(2);
  expect([p.read(first), p.read(second)]).toEqual(texts);

  for (const lost of ['data/state', first]) p.remove(lost);
  await expect(run(p.compile())).rejects.toThrow(/raw lacks 1 decision \(it is number 1\).*bluebill repair/);
  expect(await p.rows(CURRENT)).toEqual(['A|1.00']);
  expect(messages(await p.run({ command: 'build', repair: true }))).toMatch(/raw lacks 1 decision/);
  expect(await p.rows(CURRENT)).toEqual(['A|9.00']);
});

it('NetSuite loses what only a retracted file brought, even after state/ is lost, and no push runs ahead of a decision', async () => {
  const p = await billing();
  p.pushWith({ on_delete: 'delete' }).sendBasics().send('invoice', INVOICE, '2,1,1,5.00');
  await p.run();
  await retract(p.compile(), { file: '5.csv' }, WHY);
  p.remove('data/state');
  await p.run();
  expect(p.stored.filter((id) => id.includes('INV'))).toEqual(['N1-INV-1']);

  await p.send('invoice', INVOICE, '3,1,1,5.00').run({ command: 'ingest' });
  await p.run({ command: 'build' });
  await retract(p.compile(), { file: '6.csv' }, WHY);
  p.written();
  expect(messages(await p.runFailing({ command: 'push' }))).toMatch(/has yet to follow a decision/);
  expect(p.written()).toEqual([]);
});

it('a pin and a forbid stand beside those of the seed, and match only the rows with that name again', async () => {
  const matching = {
    reference: 'staff',
    name: { source: 'seller', reference: 'name' },
    within: [{ source: 'team', reference: 'team' }],
    output: { seller_code: 'code' },
    overrides: 'rules',
  };
  const p = new TestProject().feed('a', invoice([map('seller'), map('team')], { matching }));
  p.write('seeds/staff.csv', lines('name,team,code', 'Eva Holm,x,E', 'Nils Ek,x,N', 'Eva Holm,y,F'));
  p.write('seeds/rules.csv', lines('seller,team,code,action', 'Nisse,,N,pin'));
  await p.deliver('a/1.csv', lines('id,seller,team', "1,O'Evie,x", '2,Eva Holm,x', '3,Eva Holm,y', '4,Nisse,x')).run();
  const document = 'billing_invoice';
  await expect(pin(p.compile(), { document, name: "O'Evie", key: 'Q' }, WHY)).rejects.toThrow(
    /no row to match whose code is "Q"/,
  );
  const { decision_id, effects } = await pin(p.compile(), { document, name: " o'evie", key: 'E' }, WHY);
  expect(effects).toEqual([`"o'evie" is matched to E in silver.billing_invoice, where 1 row has that name.`]);
  await forbid(p.compile(), { document, name: 'Eva Holm', within: { team: 'y' } }, WHY);
  expect(messages(await p.run())).toContain('3 documents merged');
  const MATCHES = 'select external_id, seller_code, match_type from silver.billing_invoice order by all';
  const decided = ['1|E|override', '2|E|exact', '3|NULL|NULL', '4|N|override'];
  expect(await p.rows(MATCHES)).toEqual(decided);
  await p.run({ fullRefresh: true });
  expect(await p.rows(MATCHES)).toEqual(decided);
  await undo(p.compile(), { decision_id }, WHY);
  await p.run();
  expect(await p.rows('select seller from quality.billing_invoice_match_review order by all')).toEqual([
    'Eva Holm',
    "O'Evie",
  ]);
});

it('a retraction goes with a renamed feed, and not to another that reads the same files', async () => {
  const as = (document_type) => invoice([money()], { document_type });
  const p = new TestProject().feed('a', as('invoice')).feed('b', as('order'), { path: 'a' });
  await p.deliver('a/1.csv', lines('id,amount', 'A,1.00')).deliver('a/2.csv', lines('id,amount', 'A,9.00')).run();
  await retract(p.compile(), { file: '2.csv', feed: 'billing_north_n1_invoice' }, WHY);
  await p.feed('a', as('bill')).run();
  const amount = (document) => p.rows(`select amount from silver.billing_${document}`);
  expect([await amount('bill'), await amount('order')]).toEqual([['1.00'], ['9.00']]);
});
