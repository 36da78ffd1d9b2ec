import fc from 'fast-check';
import { expect, test } from 'vitest';
import { idMaker } from '../../src/connectors/netsuite/compile/external-id.js';
import { literals } from '../../src/core/sql.js';
import { run } from '../../src/index.js';
import { Database } from '../../src/store/duckdb/session.js';
import { map, TestProject } from '../support/project.js';

function project(mappings: object[], push = {}, netsuite: object = { simulate: true }) {
  return new TestProject({ connections: { netsuite: { type: 'netsuite', ...netsuite } } })
    .write('contracts/billing_master.yaml', { push: { connection_ref: 'netsuite', ...push } })
    .feed('invoice', { document_type: 'invoice', mappings });
}

const id = map('id', 'Invoice.externalId');

test.each([
  ['Invoice.mmo', 'string', 'Invoice has no field "mmo" that can be pushed; did you mean "memo"?'],
  ['Invoice.itemList.item[].quantiy', 'integer', 'did you mean "quantity"?'],
  ['Invoice.billingAddress.cty', 'string', 'Address has no field "cty"'],
  ['Invoice.total', 'decimal(18,2)', 'NetSuite works out "total" itself'],
  ['Invoice.entity', 'string', 'entity is a reference; end the target with entity.internalId or entity.externalId'],
  ['Invoice.itemList[].amount', 'decimal(18,2)', 'write the list as itemList.item[]'],
  ['Invoice.memo.lines[].text', 'string', 'memo is not a list'],
  ['Invoice.tranDate', 'string', 'NetSuite takes no string in tranDate; give it a target_type such as date'],
  ['Invoice.custbody_origin', 'string', 'write a custom field as customFieldList.custbody_origin'],
  ['Invoice.currency.name', 'string', 'under push.references.currency'],
  ['Customer.email', 'string', "a contract gives one record type, and this one's is Invoice"],
])('%s is a compile error', (target, type, message) => {
  expect(() => project([id, map('a', target, type)]).compile()).toThrow(message);
});

test('wrong targets are reported with their places, along with other problems', () => {
  const p = project([id, map('a', 'Invoice.mmo'), map('b', 'Invoice.dueDat', 'date')]);
  p.write('models/gold/broken.sql', 'from {{ref "nothing"}}');
  expect(() => p.compile()).toThrow(/contract.yaml:\d+:\d+ .*"mmo".*\n.*"dueDate"\?\nmodels\/gold\/broken.sql/);
});

test('the record type, its id and the settings are checked', () => {
  expect(() => project([map('id', 'Invoce.externalId')]).compile()).toThrow('did you mean "Invoice"?');
  expect(() => project([map('id', 'external_id'), map('a', 'Invoice.memo')]).compile()).toThrow(
    'needs a mapping to Invoice.externalId',
  );
  expect(() => project([id], { connection_ref: 'inbox' }).compile()).toThrow(
    'a folder connection, which takes no push',
  );
  expect(() => project([id], { connection_ref: 'netsuit' }).compile()).toThrow('did you mean "netsuite"?');
  expect(() => project([id], { external_id: '{entity}-{type}' }).compile()).toThrow('needs {id} or {hash}');
  expect(() => project([id], {}, { account: '1', token_id: 't' }).compile()).toThrow(
    'needs consumer_key, consumer_secret, token_secret',
  );
  expect(() => project([id], {}, { simulate: true, batch_size: 101 }).compile()).toThrow('100 records at most');
});

test("a connection's variables are read only by a command that pushes", async () => {
  const p = project([id], {}, { simulate: true, account: '{{env_var "BLUEBILL_UNSET_ACCOUNT"}}' });
  await p.run({ command: 'ingest' });
  await expect(run(p.compile())).rejects.toThrow('BLUEBILL_UNSET_ACCOUNT is not set');
});

test.each([
  ['{entity}-{type}-{id}', (text: string) => text],
  ['{type}-{id}-{hash}', (text: string) => text.toLowerCase()],
])('under %s, different ids give different external ids that NetSuite takes', async (external_id, compared) => {
  const compiled = project([id], { external_id }).compile();
  const sql = idMaker('N 1', compiled.pushes[0].settings, compiled as never)('INV', 'id');
  const unit = fc.constantFrom('a', 'A', '1', '-', '_', '/', '|', ' ', "'", '\n', 'å', '😀', 'x'.repeat(120));
  const ids = [...new Set(fc.sample(fc.string({ unit, minLength: 1, maxLength: 5 }), { seed: 5, numRuns: 3000 }))];
  const database = await Database.open();
  const rows = await database.use((session) =>
    session.rows<{ made: string }>(`select ${sql} as made from unnest([${literals(ids)}]) as ids(id)`),
  );
  database.close();
  expect(new Set(rows.map(({ made }) => compared(made))).size).toBe(ids.length);
  expect(rows.filter(({ made }) => !/^[\w-]{1,255}$/.test(made))).toEqual([]);
});
