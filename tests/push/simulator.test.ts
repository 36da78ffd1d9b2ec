import fs from 'node:fs';
import { expect, test } from 'vitest';
import { tokenAuthorization } from '../../src/connectors/netsuite/signing.js';
import { Account } from '../../src/connectors/netsuite/simulator/account.js';
import { envelope, passport, SOAP_PATH } from '../../src/connectors/netsuite/soap/envelope.js';
import { upsertListXml } from '../../src/connectors/netsuite/soap/write.js';
import { TestProject } from '../support/project.js';
import { simulator } from './support.js';

const customer = (externalId: string, fields = {}) =>
  ({ type: 'Customer', externalId, fields: { companyName: 'A', ...fields } }) as const;
const invoice = (externalId: string, fields = {}) =>
  ({
    type: 'Invoice',
    externalId,
    fields: { entity: { externalId: 'C' }, itemList: [{ item: { externalId: 'I' }, amount: '5' }], ...fields },
  }) as const;

async function account(settings = {}) {
  const server = await simulator(settings);
  server.account.save('Customer', 'C', { companyName: 'A', currency: { internalId: '1' } });
  server.account.save('ServiceSaleItem', 'I', { itemId: 'I' });
  const post = async (body: string, header = passport(server.token)) => {
    const init = { method: 'POST', headers: { soapaction: '"upsertList"' }, body: envelope(body, header) };
    return (await fetch(server.url + SOAP_PATH, init)).text();
  };
  const put = async (path: string, json: object, headers = {}, signedPath = path) => {
    const url = (tail: string) => new URL(`/services/rest/record/v1/${tail}`, server.url);
    const authorization = tokenAuthorization(server.token, 'PUT', url(signedPath));
    return (
      await fetch(url(path), { method: 'PUT', headers: { authorization, ...headers }, body: JSON.stringify(json) })
    ).status;
  };
  return { server, post, put, fields: (id: string) => server.account.find(invoice(id))?.fields };
}

test('a passport works once, and a signature covers the query', async () => {
  const { server, post, put } = await account();
  const [body, header] = [upsertListXml([customer('D')]), passport(server.token)];
  expect(await post(body, header)).toContain('internalId="1003"');
  expect(await post(body, header)).toContain('invalidCredentialsFault');
  expect(await put('customer/eid:D?replace=addressBook', {}, {}, 'customer/eid:D')).toBe(401);
});

test('limits, field order, references and id groups are enforced', async () => {
  const { post } = await account();
  const upsert = (...records: object[]) => post(upsertListXml(records as never));
  expect(await upsert(...Array.from({ length: 101 }, (_, n) => customer(`C${n}`)))).toContain('MAX_RCRDS_EXCEEDED');
  expect(await post(upsertListXml([customer('D', { email: 'a' })]).replaceAll('rel:email', 'rel:entityId'))).toContain(
    'SAXException',
  );
  expect(await upsert(customer('D', { companyName: 'x'.repeat(84) }))).toContain('EXCEEDED_MAX_FIELD_LENGTH');
  expect(await upsert(invoice('T', { entity: { externalId: 'I' } }))).toContain('INVALID_KEY_OR_REF');
  expect(await upsert(invoice('T', { currency: { internalId: '2' } }))).toContain('INVALID_KEY_OR_REF');
  expect(await upsert(invoice('T'))).toContain('internalId="1003"');
  const payment = (externalId: string) => ({
    type: 'CustomerPayment',
    externalId,
    fields: { customer: { externalId: 'C' }, payment: '5', applyList: [{ apply: true, doc: '1003', amount: '5' }] },
  });
  expect(await upsert(payment('t'))).toContain('DUP_RCRD');
  expect(await upsert(payment('P1'), payment('P2'))).toMatch(/externalId="P1".*No matching line/);
});

test('the mistakes that NetSuite lets through silently have the same effect here', async () => {
  const { post, put, fields } = await account();
  await post(upsertListXml([invoice('T', { tranDate: '2025-01-15' })]).replace('T12:', 'T00:'));
  expect(fields('T')?.tranDate).toBe('2025-01-14');
  const lines = { item: { items: [{ item: { id: '1002' }, amount: 5 }] } };
  await put('invoice/eid:t', lines);
  expect(fields('T')?.itemList).toHaveLength(2);
  await put('invoice/eid:T?replace=item', lines);
  expect(fields('T')?.itemList).toHaveLength(1);
  expect(await put('invoice/eid:T', { mmo: 'x' })).toBe(204);
  expect(await put('invoice/eid:T', { mmo: 'x' }, { 'x-netsuite-propertynamevalidation': 'error' })).toBe(400);
});

test('requests beyond the concurrency limit are answered as busy', async () => {
  const { put } = await account({ concurrency_limit: 2, latency: '500ms' });
  const statuses = await Promise.all(['A', 'B', 'D'].map((id) => put(`customer/eid:${id}`, { companyName: id })));
  expect(statuses.sort()).toEqual([204, 204, 429]);
});

test('an account file that a kill cut short loses only the unconfirmed change', () => {
  const file = new TestProject().path('account.jsonl');
  const add = (id: string) => {
    const opened = new Account(file);
    opened.save('Customer', id, { companyName: id });
    opened.flush();
  };
  add('A');
  fs.appendFileSync(file, '{"type":"Cust');
  add('B');
  expect(new Account(file).records.map(({ internalId, externalId }) => internalId + externalId)).toEqual([
    '1001A',
    '1002B',
  ]);
});
