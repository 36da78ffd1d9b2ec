import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { junitXml } from '../../src/cli/output/junit.js';
import { erase, run } from '../../src/index.js';
import { verifyStore } from '../../src/ops/debug/verify.js';
import { close, undo } from '../../src/ops/decisions/commands.js';
import { projectStatus } from '../../src/ops/health/status.js';
import { archiveLogs } from '../../src/ops/maintain/archive.js';
import { reconcilePushes } from '../../src/ops/reconcile/pushes.js';
import { Database } from '../../src/store/duckdb/session.js';
import { openStore } from '../../src/store/open.js';
import { purgeDeltaLogs } from '../../src/store/spark/purge.js';
import { inMemory, readLake } from '../outputs/support.js';
import { Billing, billingFixture, CONTRACTS, simulator } from '../push/support.js';
import { watchSteps } from '../store/steps.mjs';
import { lines, map, messages, money, TestProject } from '../support/project.js';
import { copiesOf } from './copies.js';

const personal = (source: string, target = source, type = 'string') =>
  map(source, target, type, { default: null, personal: true });
const WHY = { reason: 'she asked', by: 'kim' };
const forget = (p: TestProject, key = '2', rest = {}) =>
  erase(p.compile(), { document: 'billing_customer', key, ...rest }, WHY);
const model = (p: TestProject, name: string, config: string, sql: string) =>
  p.write(`models/gold/${name}.sql`, `{{config ${config}}}\n${sql}`);
const erasing = (report) => report.open.filter(({ kind }) => kind === 'erasing').map(({ message }) => message);
const problems = async (p: TestProject) => (await projectStatus(p.compile())).problems.map(({ message }) => message);
const flaws = async (p: TestProject) =>
  (await verifyStore(p.compile().project.target)).filter(({ status }) => status !== 'ok');

const CUSTOMER = [
  map('id', 'Customer.externalId'),
  map('name', 'Customer.companyName', 'string', { personal: true }),
  personal('email', 'Customer.email'),
  personal('city', 'Customer.addressbookList.addressbook.addressbookAddress.city'),
  map('phone', 'Customer.phone', 'string', { default: null }),
  CONTRACTS.customer[2],
];
const CITY = 'addressbook_list_addressbook_addressbook_address_city';
const HEADER = 'id,name,email,city,phone,gone';
const ANN = '1,Ann Berg,ann@berg.example,Berlin,,';
const ZOE = `2,"Zoë ""Z"" O'Quill & Co",zoe@quill.example,Berlin,,`;
const SECRETS = ['Quill', 'Zoë', 'Uppsala'];
const CUSTOMERS = `(select *, ${CITY} as city from {{ref "billing_customer"}})`;
const SALES = `{{ref "billing_invoice"}} as i join {{ref "billing_invoice_line"}} as l using (external_id)
  left join ${CUSTOMERS} as c on c.external_id = i.entity_external_id`;
const ONLY_NEW = '{{#if is_incremental}} where i.external_id not in (select invoice from {{self}}) {{/if}}';

/** Zoë has moved from Uppsala to Berlin, where Ann lives too. Every kind of model has a copy of them. */
const shop = billingFixture(async () => {
  const p = new Billing(await simulator(), { ...CONTRACTS, customer: CUSTOMER });
  p.remove('contracts/payment');
  p.contract('customer', CUSTOMER, { cdc: { deleted_when: 'gone', history: true } });
  p.write(
    'snapshots/everything.sql',
    '{{config unique_key="external_id" strategy="check"}} from {{ref "billing_customer"}}',
  );
  p.write(
    'snapshots/contacts.sql',
    `{{config unique_key="id" strategy="check"}} select id, coalesce(mail, 'none') as contact, md5(mail) as hashed from {{ref "renamed"}}`,
  );
  model(
    p,
    'renamed',
    'materialized="table"',
    'select external_id as id, upper(email) as mail from {{ref "billing_customer"}}',
  );
  model(
    p,
    'sales',
    'materialized="incremental"',
    `select i.external_id as invoice, i.entity_external_id as customer, c.city, l.amount,
      if(c.city = 'Berlin', l.amount * 0.19, 0) as tax, {'who': c.company_name, 'amount': l.amount} as packed
    from ${SALES} ${ONLY_NEW}`,
  );
  model(
    p,
    'keyless',
    'materialized="incremental"',
    `select i.external_id as invoice, c.email, c.city, l.amount from ${SALES} ${ONLY_NEW}`,
  );
  model(
    p,
    'removed',
    'materialized="incremental" unique_key="external_id"',
    `select external_id, email as address, city from ${CUSTOMERS}`,
  );
  model(
    p,
    'mailing',
    'materialized="external" location="data/mailing.csv"',
    'select invoice, email from {{ref "keyless"}} order by all',
  );
  model(
    p,
    'by_email',
    'materialized="incremental" unique_key="email"',
    `with moves as (select email, _sign as n from {{changes "silver.billing_customer"}})
    select email, sum(n) as n from {{> with_stored rows="moves" key=(list "email")}} group by all`,
  );
  p.write(
    'tests/data/known.sql',
    `{{config severity="warn"}} select company_name, email from {{ref "billing_customer"}}`,
  );
  p.send('item', 'id', '1').send('customer', HEADER, ANN, ZOE.replace('Berlin', 'Uppsala').replace('zoe@', 'old@'));
  await p.send('invoice', 'id,customer,item,amount', '1,2,1,10.00', '2,1,1,20.00').run();
  await p.send('customer', HEADER, ZOE).send('invoice', 'id,customer,item,amount', '3,2,1,30.01').run();
  return p;
});

function withLake(p: Billing) {
  const profile = p
    .read('profiles.yml')
    .replace('connections:', 'connections:\n        lake: { type: folder, path: data/export }');
  const outputs = [
    { name: 'people', model: 'gold.keyless', connection_ref: 'lake', path: 'people' },
    { name: 'log', model: 'ops.node_runs', connection_ref: 'lake', path: 'log' },
  ];
  return p.write('profiles.yml', profile).write('models/outputs.yml', { outputs });
}

async function expectErased(p: Billing) {
  expect(await copiesOf(p, SECRETS)).toEqual([]);
  expect(
    await p.rows('select invoice, customer, city, amount, tax, packed.amount from gold.sales order by all'),
  ).toEqual(['1|2|NULL|10.00|0.0000|10.00', '2|1|Berlin|20.00|3.8000|20.00', '3|2|NULL|30.01|5.7019|30.01']);
  expect(
    await p.rows('select id, contact, hashed is null from snapshots.contacts order by id, dbt_valid_from'),
  ).toEqual(['1|ANN@BERG.EXAMPLE|false', '2|NULL|true', '2|none|true']);
  expect(p.record('N1-CUS-2').fields).toEqual({ companyName: 'Erased N1-CUS-2' });
  expect(await problems(p)).toEqual([]);
  expect(await flaws(p)).toEqual([]);
}

describe('an erasure', () => {
  test('leaves no copy, and every amount, version and other person as it was', async () => {
    const p = withLake(await shop());
    // A message, a preview, a report and an archive that quote her.
    model(
      p,
      'broken',
      'materialized="table"',
      `select cast(company_name as int) from {{ref "billing_customer"}} where external_id = '2'`,
    );
    await p.runFailing();
    p.write('target/junit.xml', junitXml(await p.runFailing()));
    await p.run({ command: 'push --dry-run', push: { resend: true } });
    const { project, functionsSql } = p.compile();
    const store = await openStore({ target: project.target, projectDir: p.dir, functionsSql, command: 'maintain' });
    await archiveLogs(store, [], new Date(), false).finally(() => store.close(true));
    p.write(
      'target/reconcile/old.jsonl',
      '{"amount":12345678901234567.89,"silver":"Zo\\u00eb \\"Z\\" O\'Quill & Co"}\n',
    );
    p.write('data/unrecorded/raw/billing/n1/customer/2025/01/01/9_late.csv', lines(HEADER, ZOE, ANN));
    for (const name of ['broken', 'removed']) p.remove(`models/gold/${name}.sql`);
    const before = (await copiesOf(p, SECRETS)).join('\n');
    for (const place of ['archive', 'state/runs.json', 'state/changes', 'export/people', 'mailing', 'push/', 'junit'])
      expect(before).toContain(place);
    const versions =
      'select external_id, dbt_scd_id, dbt_valid_from, dbt_valid_to from snapshots.everything order by all';
    const stored = await p.rows(versions);
    p.written();

    const { effects, cannot_reach } = await forget(p);
    expect(effects.slice(1)).toEqual(
      expect.arrayContaining([
        'snapshots.contacts loses contact, hashed in its stored rows.',
        'gold.mailing loses email when it is built.',
        'push.people loses email, city in lake/people.',
        expect.stringMatching(/^The next push clears Customer.companyName, Customer.email, .*city in netsuite/),
      ]),
    );
    expect(cannot_reach?.join('\n')).toMatch(/backups.*inbox\/customer.*system notes.*gold.keyless \(email, city\)/s);
    expect(cannot_reach?.join('\n')).toContain('gold.sales (tax): a number');
    expect(await problems(p)).toContain('decision 1: no run has applied it yet; run: bluebill run all');

    expect(erasing(await p.run())).toEqual([]);
    await expectErased(p);
    expect(p.written()).toEqual(['N1-CUS-2']);
    expect(await p.rows(versions)).toEqual(stored);
    const keyless = ['1|NULL|NULL|10.00', '2|ann@berg.example|Berlin|20.00', '3|NULL|NULL|30.01'];
    expect(await p.rows('from gold.keyless order by all')).toEqual(keyless);
    expect(await readLake(p.path('data/export/people'), '*')).toEqual(keyless);
    expect(await p.rows('from gold.by_email order by all')).toEqual(['ann@berg.example|1', 'NULL|1']);
    expect(p.read('target/reconcile/old.jsonl')).toBe('{"amount":12345678901234567.89,"silver":"[erased]"}\n');
    expect(p.read('data/unrecorded/raw/billing/n1/customer/2025/01/01/9_late.csv')).toContain(ANN);
    expect((await reconcilePushes(p.compile()))[0]?.differences.sample.rows).toEqual([]);

    // The removed model comes back with its rows, and a later delivery brings nothing back.
    model(
      p,
      'removed',
      'materialized="incremental" unique_key="external_id"',
      `select external_id, email as address, city from ${CUSTOMERS} where false`,
    );
    await p.send('customer', HEADER, ZOE).run();
    expect(await p.rows('from gold.removed order by all')).toEqual(['1|ann@berg.example|Berlin', '2|NULL|NULL']);
    expect(await copiesOf(p, SECRETS)).toEqual([]);
    expect(p.written()).toEqual([]);
  });

  test('stays open, and does what it can, while a test fails or only some nodes run', async () => {
    const p = await shop();
    await forget(p);
    p.write('tests/data/has_email.sql', 'select 1 from {{ref "billing_customer"}} where email is null');
    const [message] = erasing(await p.runFailing());
    expect(message).toMatch(/silver.billing_customer, .* must be published, since test.has_email failed/);
    expect(await problems(p)).toContain(`decision 1: ${message}`);
    expect(await p.rows('select external_id, email from silver.billing_customer order by all')).toEqual([
      '1|ann@berg.example',
      '2|NULL',
    ]);
    expect(await p.rows('select count(email), sum(amount) from gold.keyless')).toEqual(['1|60.01']);
    expect(p.record('N1-CUS-2').fields.email).toBeUndefined();
    expect(
      await copiesOf(p, SECRETS, ['data/lake/silver', 'data/lake/snapshots', 'data/standard', 'data/bronze']),
    ).toEqual([]);

    p.remove('tests/data/has_email.sql');
    const partial = await p.run({ command: 'models', select: ['+gold.renamed'] });
    expect(erasing(partial)).toEqual([
      expect.stringMatching(
        /must be built; .*push.billing_customer must be pushed. To finish it, run: bluebill run all$/,
      ),
    ]);
    await p.run();
    await expectErased(p);
  });

  test('goes by the key when state/ is lost with the values', async () => {
    const p = await shop();
    await forget(p);
    await p.run({ command: 'ingest' });
    p.remove('data/state');
    await p.run();
    expect(await copiesOf(p, SECRETS)).toEqual([]);
    expect(await p.rows('select contact from snapshots.contacts order by id, dbt_valid_from')).toEqual([
      'ANN@BERG.EXAMPLE',
      'NULL',
      'none',
    ]);
    expect(p.record('N1-CUS-2').fields).toEqual({ companyName: 'Erased N1-CUS-2' });
    expect(await problems(p)).toEqual([]);
  });

  test('is finished by the run after a kill', { timeout: 600_000 }, async () => {
    const p = await shop();
    await forget(p);
    const { account } = p.netsuite;
    const keep = (name: string) => {
      const { records } = account;
      fs.rmSync(p.path(name), { recursive: true, force: true });
      fs.cpSync(p.path('data'), p.path(name), { recursive: true, preserveTimestamps: true });
      return () => {
        p.remove('data');
        fs.cpSync(p.path(name), p.path('data'), { recursive: true, preserveTimestamps: true });
        for (const { type, externalId, fields } of records) account.save(type, externalId, fields);
      };
    };
    /** Leaves the store as a kill before that step would. Gives the number of steps. */
    async function cutShort(last: number) {
      const stopping = new AbortController();
      let [count, goBack] = [0, () => {}];
      const { stop } = watchSteps(Database, p.path('data'), () => {
        if (++count !== last) return;
        goBack = keep('cut');
        stopping.abort();
      });
      await run(p.compile(), { signal: stopping.signal })
        .catch((error) => expect(stopping.signal.aborted, String(error)).toBe(true))
        .finally(stop);
      goBack();
      return count;
    }
    const start = keep('start');
    const steps = await cutShort(0);
    // EVERY=7 tries every seventh step.
    const every = Number(process.env.EVERY ?? Math.ceil(steps / 4) + 1);
    // The last steps write the state database anew.
    const kills = Array.from({ length: steps }, (_, at) => steps - at).filter(
      (step, at) => step % every === 0 || [3, 6].includes(at),
    );
    for (const step of kills) {
      start();
      await cutShort(step);
      expect(erasing(await p.run()), `step ${step} of ${steps}`).toEqual([]);
      await expectErased(p);
    }
  });
});

describe('in NetSuite', () => {
  test.each(['soap', 'rest'])('clears a record that is inactive, refused or out of silver, over %s', async (api) => {
    const p = new Billing(await simulator(), { customer: CUSTOMER }).connect({ api });
    const row = (id: string, rest = ',') => `${id},Quill ${id},${id}@quill.example,Uppsala,${rest}`;
    await p.send('customer', HEADER, ANN, row('a'), row('b'), row('c')).run();
    await p
      .send('customer', HEADER, row('a', ',true'), row('b', `${'0'.repeat(40)},`), row('c', ',maybe'), row('d'))
      .runFailing();
    await erase(
      p.compile(),
      ['a', 'b', 'c', 'd'].map((key) => ({ document: 'billing_customer', key })),
      WHY,
    );

    p.write('profiles.yml', p.read('profiles.yml').replace(p.netsuite.token.token_id, 'revoked'));
    expect(erasing(await p.runFailing())).toEqual([
      expect.stringContaining('push.billing_customer could not be cleared'),
    ]);
    expect(erasing(await p.connect({ api }).runFailing())).toEqual([]);
    expect(p.netsuite.account.records.map(({ fields }) => fields).slice(1)).toEqual([
      { companyName: 'Erased N1-CUS-a', isInactive: true },
      ...['b', 'c', 'd'].map((id) => ({ companyName: `Erased N1-CUS-${id}` })),
    ]);
    expect(p.record('N1-CUS-1').fields.email).toBe('ann@berg.example');
    expect(await copiesOf(p, SECRETS)).toEqual([]);
  });

  test('changes no transaction in a closed period, and no amount of one that is held', async () => {
    const invoice = [
      ...CONTRACTS.invoice.filter(({ target_column }) => !/memo|tranDate/.test(target_column)),
      map('date', 'Invoice.tranDate', 'date'),
      personal('memo', 'Invoice.memo'),
      personal('text', 'Invoice.itemList.item[].description'),
    ];
    const p = new Billing(await simulator(), { customer: CONTRACTS.customer, item: CONTRACTS.item, invoice });
    const header = 'id,customer,item,amount,date,memo,text,gone';
    p.send('customer', 'id,name', '1,Ann').send('item', 'id', '1');
    const open = '2,1,1,7.25,2025-11-01,for Zoë Quill,Quill lessons,';
    await p.send('invoice', header, '1,1,1,5.00,2025-10-31,for Zoë Quill,,', open).run();
    await p.send('invoice', header, `${open}true`).run();
    await close(p.compile(), { through: '2025-10-31' }, WHY);
    await erase(
      p.compile(),
      ['1', '2'].map((key) => ({ document: 'billing_invoice', key })),
      WHY,
    );
    const { itemList, memo, ...rest } = p.record('N1-INV-2').fields;

    const report = await p.run();
    expect(erasing(report)).toEqual([]);
    expect(messages(report)).toContain(
      'N1-INV-1 keeps its personal values in netsuite, since a transaction in a closed',
    );
    expect(p.record('N1-INV-1').fields.memo).toBe(memo);
    expect(p.record('N1-INV-2').fields).toEqual({ ...rest, itemList: [{ ...itemList[0], description: undefined }] });
    expect(await copiesOf(p, SECRETS)).toEqual([]);

    await undo(p.compile(), { decision_id: 1 }, WHY);
    await p.run();
    expect(p.record('N1-INV-1').fields.memo).toBeUndefined();
  });
});

describe('in stored rows', () => {
  const people = (p: TestProject, entity: string, ...rows: string[]) =>
    p
      .feed(entity, {
        document_type: 'customer',
        entity_code: entity,
        mappings: [
          map('id', 'external_id'),
          personal('name'),
          personal('city'),
          personal('zip'),
          map('boss', 'boss', 'string', { default: null }),
          money(),
        ],
      })
      .deliver(`${entity}/a.csv`, lines('id,name,city,zip,boss,amount', ...rows));
  const CUSTOMER_TABLE = '{{ref "billing_customer"}}';
  const once = (p: TestProject, name: string, sql: string, config = '') =>
    model(p, name, `materialized="incremental" ${config}`, `from (${sql}) {{#if is_incremental}} where false {{/if}}`);

  test('tells her from others who share her key, her city or a part of her name', async () => {
    const p = new TestProject();
    people(p, 'DE', '1,Al,Berlin,100,2,100.00', '2,Al Berg,Berlin,200,,5.00', '3,Cy,Bonn,300,1,7.00');
    people(p, 'SE', '1,Di,Lund,400,,9.00');
    p.write('seeds/suppliers.csv', lines('id,name', 'x,Ed'));
    once(p, 'no_entity', `select external_id, name, city from ${CUSTOMER_TABLE}`);
    once(
      p,
      'bosses',
      `with people as (from ${CUSTOMER_TABLE} where _entity_code = 'DE')
      select me.external_id, me._entity_code, me.boss, me.name, boss.name as boss_name, boss.city as boss_city
      from people as me left join people as boss on boss.external_id = me.boss and boss._entity_code = me._entity_code`,
    );
    once(
      p,
      'parties',
      `select external_id, _entity_code, name from ${CUSTOMER_TABLE} union all select '1', 'DE', name from {{ref "suppliers"}}`,
    );
    once(
      p,
      'labels',
      `select _entity_code, external_id, concat_ws(' ', name, zip) as label, cast(amount as int) as amount from ${CUSTOMER_TABLE}`,
    );
    once(p, 'cities', `select city, sum(amount) as amount from ${CUSTOMER_TABLE} group by all`);
    await p.run();
    await forget(p, '1', { entity: 'DE' });
    expect(erasing(await p.run())).toEqual([]);
    const rows = (name: string) => p.rows(`from gold.${name} order by all`);
    expect(await rows('no_entity')).toEqual(['1|Di|Lund', '1|NULL|NULL', '2|Al Berg|Berlin', '3|Cy|Bonn']);
    expect(await rows('bosses')).toEqual([
      '1|DE|2|NULL|Al Berg|Berlin',
      '2|DE|NULL|Al Berg|NULL|NULL',
      '3|DE|1|Cy|NULL|NULL',
    ]);
    expect(await rows('parties')).toEqual(['1|DE|Ed', '1|DE|NULL', '1|SE|Di', '2|DE|Al Berg', '3|DE|Cy']);
    expect(await rows('labels')).toEqual(['DE|1|NULL|100', 'DE|2|Al Berg 200|5', 'DE|3|Cy 300|7', 'SE|1|Di 400|9']);
    expect(await rows('cities')).toEqual(['Berlin|105.00', 'Bonn|7.00', 'Lund|9.00']);
  });

  test('does not give two rows of a merged model the same key', async () => {
    const p = people(new TestProject(), 'DE', '1,Zoë Quill,Uppsala,1,,100.00', '2,Ann,,2,,5.00');
    once(p, 'cities', `select city, sum(amount) as amount from ${CUSTOMER_TABLE} group by all`, 'unique_key="city"');
    await p.run();
    await forget(p, '1');
    expect(erasing(await p.run())).toEqual([
      expect.stringContaining('bluebill run models --full-refresh --select gold.cities'),
    ]);
    expect(await p.rows('select sum(amount) from gold.cities')).toEqual(['105.00']);
    expect(erasing(await p.run({ command: 'models', fullRefresh: true, select: ['gold.cities'] }))).toEqual([]);
    expect(await p.rows('from gold.cities')).toEqual(['NULL|105.00']);
    expect(await copiesOf(p, SECRETS)).toEqual([]);
  });
});

test("takes deleted files' statistics out of a Delta log, and leaves those of the others", async () => {
  const p = new TestProject();
  const add = (path: string, email: string) =>
    JSON.stringify({
      add: { path, stats: JSON.stringify({ numRecords: 2, minValues: { email }, maxValues: { email } }) },
    });
  const log = 'data/delta/gold/a/_delta_log';
  const version = (number: number) => `${log}/${String(number).padStart(20, '0')}`;
  const commit = lines(add('part-0.parquet', 'Zoë "Q" Quill'), add('part-1.parquet', 'ann'));
  p.write(`${version(0)}.json`, commit).write(`${version(0)}.crc`, commit);
  p.write('data/delta/gold/a/part-1.parquet', '').write('data/delta/gold/dropped/_delta_log/0.json', commit);
  await inMemory(async (local) => {
    await local.run(`
      create schema if not exists ledger; create or replace table ledger.delta_tables (name varchar);
      copy (select {'path': 'part-0.parquet', 'stats': 'Quill'} as "add") to '${p.path(version(0))}.checkpoint.parquet'`);
    await purgeDeltaLogs({ local, link: { dataDir: p.path('data'), here: (name: string) => p.path(`data/${name}`) } });
  });
  expect(p.files('data/delta')).toEqual([`${version(0).slice('data/delta/'.length)}.json`, 'gold/a/part-1.parquet']);
  const stripped = p.read(`${version(0)}.json`);
  expect(stripped.split('\n').map((line) => line.trimEnd())).toEqual([
    '{"add":{"path":"part-0.parquet","stats":"{\\"numRecords\\":2}"}}',
    add('part-1.parquet', 'ann'),
    '',
  ]);
  expect(Buffer.byteLength(stripped)).toBe(Buffer.byteLength(commit));
});
