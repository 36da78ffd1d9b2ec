import fs from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { correct, erase, run } from '../../src/index.js';
import { verifyStore } from '../../src/ops/debug/verify.js';
import { maintain } from '../../src/ops/maintain/maintain.js';
import { travel } from '../operations/support.js';
import { lines, map, messages, money, TestProject } from '../support/project.js';
import { deliverInEachFormat, FORMATS, feedOfEachFormat, inEachFormat, rowsOfEachFormat, WHY } from './support.js';

const personal = (name, options = {}) => map(name, name, 'string', { personal: true, ...options });
const customer = (mappings, rest = {}) => ({
  document_type: 'customer',
  mappings: [map('id', 'external_id'), ...mappings],
  ...rest,
});
const C2 = { document: 'billing_customer', key: 'C2' };

/** The files in raw whose bytes have the text. */
function inRaw(p, text) {
  const has = (file) => {
    const bytes = fs.readFileSync(p.path(`data/raw/${file}`));
    return (file.endsWith('.gz') ? gunzipSync(bytes) : bytes).includes(text);
  };
  return p.files('data/raw').filter(has);
}

async function expectSound(p) {
  const checks = await verifyStore(p.compile().project.target);
  expect(checks.filter(({ status }) => status !== 'ok')).toEqual([]);
}

it('blanks a record in raw in each format and on arrival, and keeps its amounts and its neighbours', async () => {
  const header = ['id', 'city', 'email', 'amount'];
  const p = new TestProject();
  const mappings = [map('id', 'external_id'), personal('city'), personal('email', { required: true }), money()];
  feedOfEachFormat(p, header, { mappings, rules: [{ name: 'at', check: "coalesce(email, '') like '%@%'" }] });
  await deliverInEachFormat(p, [
    header,
    ['C1', 'Umeå', 'office@alder.example', '1.00'],
    ['C2', 'Umeå', 'private@birch.example', '2.00'],
  ]);
  await p.run();
  await erase(
    p.compile(),
    Object.keys(FORMATS).map((format) => ({ document: `billing_${format}`, key: 'C2' })),
    WHY,
  );
  await p.run();
  const columns = 'external_id, city, email, amount';
  expect(await rowsOfEachFormat(p, columns)).toEqual(
    inEachFormat(['C1|Umeå|office@alder.example|1.00', 'C2|NULL|NULL|2.00']),
  );

  await deliverInEachFormat(
    p,
    [header, ['C2', 'Luleå', 'newer@birch.example', '3.00'], ['C3', 'Luleå', 'c@cedar.example', '4.00']],
    'later_',
    10,
  );
  await p.run({ command: 'ingest' });
  expect(inRaw(p, '@birch')).toEqual([]);
  expect(inRaw(p, 'office@alder').length).toBeGreaterThan(6);
  await expectSound(p);
  p.remove('data/state');
  expect(messages(await p.run())).not.toMatch(/new file/);
  expect(await rowsOfEachFormat(p, columns)).toEqual(
    inEachFormat(['C1|Umeå|office@alder.example|1.00', 'C2|NULL|NULL|3.00', 'C3|Luleå|c@cedar.example|4.00']),
  );
  const bronze = Object.keys(FORMATS).map((format) => `select email from bronze.billing_${format} where id = 'C2'`);
  expect(await p.rows(`select count(*), count(nullif(email, '')) from (${bronze.join(' union all ')})`)).toEqual([
    '20|0',
  ]);
});

it('reaches rejects, malformed rows, refused files, corrections and what a transform reads', async () => {
  const p = new TestProject().feed('a', customer([personal('name'), money()], { cdc: { history: true } }));
  p.write('contracts/a/transform.sql', "select *, first || ' ' || last as name from {{input}}");
  const header = 'id,first,last,amount';
  p.deliver(
    'a/1.csv',
    lines(
      header,
      'C1,Ann,Alder,1.00',
      'C2,Bodil,Birch,2.00',
      'C2,Bodil,Birch,TBD',
      'C2,Bodil,Marit,Birch,3.00',
      'C4,Cy,Cedar,4.00',
    ),
  );
  p.deliver('a/2.csv', lines('id,first', 'C2,Bodil', 'C1,Ann'));
  await p.deliver('a/3.csv', lines(header, 'C22,Bodil,Birch,5.00')).runFailing();
  await correct(
    p.compile(),
    { file: '3.csv', row: 1, set: { id: 'C2', last: 'Birchwood' } },
    { reason: 'Bodil Birch rang' },
  );
  await erase(p.compile(), C2, WHY);
  await p.run();
  for (const text of ['Bodil', 'Birch', 'Marit']) expect(inRaw(p, text), text).toEqual([]);
  for (const isStateLost of [false, true]) {
    if (isStateLost) p.remove('data/state');
    await run(p.compile());
    expect(await p.rows('select external_id, name, amount from silver.billing_customer_history order by all')).toEqual([
      'C1|Ann Alder|1.00',
      'C2|NULL|2.00',
      'C2|NULL|5.00',
      'C4|Cy Cedar|4.00',
    ]);
    expect(await p.rows("select source_row, record like '%B%i%' from ops.quarantine_history")).toEqual([
      '3|false',
      '4|false',
    ]);
  }
  expect(await p.rows("select reason, detail from ops.decisions where kind = 'correct'")).toEqual([
    '[erased] rang|{"set":{"id":"C2","last":""}}',
  ]);
});

it('gives a file that retention deleted back to raw as its blanked records', async () => {
  const p = new TestProject()
    .feed('a', customer([personal('email')]))
    .write('operations.yml', { maintain: { keep_raw: '1d' } });
  await p.deliver('a/1.csv', lines('id,email', 'C1,office@alder.example', 'C2,private@birch.example')).run();
  travel(72);
  expect((await maintain(p.compile())).raw_deleted.files).toBe(1);
  await erase(p.compile(), C2, WHY);
  await p.run();
  await expectSound(p);
  p.remove('data/state');
  await p.run();
  expect(await p.rows('select id, email from bronze.billing_customer order by all')).toEqual([
    'C1|office@alder.example',
    'C2|NULL',
  ]);
});

it('refuses a personal column that keys or amounts are made from, and a key that nobody has', async () => {
  const p = new TestProject().feed(
    'a',
    customer([personal('email'), { expression: 'length(email)', target_column: 'fee', target_type: 'integer' }]),
  );
  expect(() => p.compile()).toThrow(/"email" cannot be personal.*"fee"/);
  await p
    .feed('a', customer([personal('email')]))
    .deliver('a/1.csv', lines('id,email', 'C1,a@b.example'))
    .run();
  await expect(erase(p.compile(), C2, WHY)).rejects.toThrow(/no delivery has billing_customer C2/);
});

it('reaches the same file in another feed, and follows a feed that is renamed', async () => {
  const contract = (entity_code) => customer([personal('email')], { entity_code });
  const order = { document_type: 'order', mappings: [map('order', 'external_id'), money()] };
  const p = new TestProject().feed('a', contract('N1')).feed('b', order, { path: 'a' });
  p.feed('c', { document_type: 'contact', mappings: [map('id', 'external_id'), map('email')] }, { path: 'a' });
  const header = 'id,email,order,amount';
  await p.deliver('a/1.csv', lines(header, 'C1,office@alder.example,1,1.00', 'C2,private@birch.example,2,2.00')).run();
  await erase(p.compile(), C2, WHY);
  expect(messages(await p.run())).toMatch(/billing_contact reads the same files as billing_n1_customer, and keeps/);
  expect(inRaw(p, '@birch').map((file) => file.split('/')[1])).toEqual(['contact']);
  expect(await p.rows('select id, email, amount from bronze.billing_order order by all')).toEqual([
    'C1|office@alder.example|1.00',
    'C2|NULL|2.00',
  ]);

  await p.feed('a', { ...contract('N2'), document_type: 'client' }).run();
  expect(await p.rows('select external_id, email from silver.billing_client order by all')).toEqual([
    'C1|office@alder.example',
    'C2|NULL',
  ]);
  await erase(p.compile(), { document: 'billing_client', key: 'C1' }, WHY);
  await p.run();
  expect(inRaw(p, '.example').map((file) => file.split('/')[1])).toEqual(['contact']);
});

it('keeps the versions that differed only in erased values, and adds none for a later delivery', async () => {
  const p = new TestProject().feed('a', customer([personal('email')], { cdc: { history: true } }));
  const send = (name, email) => p.deliver(`a/${name}.csv`, lines('id,email', `C2,${email}@birch.example`, `${name},`));
  for (const [name, email] of ['first', 'first', 'second', 'third'].entries()) send(name, email);
  await p.run();
  const history = (columns) =>
    p.rows(`select ${columns} from silver.billing_customer_history where external_id = 'C2' order by _row_id`);
  const spans = await history('_source_file, valid_from, valid_to');
  expect(spans).toHaveLength(3);
  await erase(p.compile(), C2, WHY);
  await send(4, 'fourth').run();
  expect(await history('_source_file, valid_from, valid_to')).toEqual(spans);
  fs.rmSync(p.path('data/state'), { recursive: true });
  await p.run();
  expect(await history('_source_file, valid_from, valid_to')).toEqual(spans);
  expect(await history('email')).toEqual(['NULL', 'NULL', 'NULL']);
});
