import { createHmac } from 'node:crypto';
import fs from 'node:fs';
import https from 'node:https';
import axios from 'axios';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { inParallel } from '../../src/core/limit.js';
import { redact } from '../../src/core/secrets.js';
import { testFeed } from '../sources/support/feed.js';
import { httpServer } from '../sources/support/http-server.js';
import { CROWD, objectStoreTests } from './object-store.js';
import { type Azurite, startAzurite } from './servers/azurite.js';

let server: Azurite;
let httpsAgent: https.Agent;
beforeAll(async () => {
  server = await startAzurite();
  const ca = fs.readFileSync(server.cert);
  httpsAgent = new https.Agent({ keepAlive: true, ca });
  await asOwner('?restype=container');
  let next = 0;
  await inParallel(8, async () => {
    for (let number = next++; number < CROWD; number = next++) {
      await put(`crowd/${String(number).padStart(5, '0')}.csv`, `id\n${number}\n`);
    }
  });
  // The tests upload seconds apart, so a kept connection could be reused just as Azurite closes it.
  httpsAgent.destroy();
  httpsAgent = new https.Agent({ ca });
  await put('one/a.csv', 'id\n1\n');
});
afterAll(() => {
  httpsAgent?.destroy();
  return server?.stop();
});

/** Azurite checks a token's issuer, audience and lifetime, but not its signature. */
function bearerToken(aud = 'https://storage.azure.com') {
  const now = Math.floor(Date.now() / 1000);
  const claims = { aud, iss: 'https://sts.windows.net/tenant/', iat: now - 60, nbf: now - 60, exp: now + 3600 };
  return `${[{ alg: 'none' }, claims].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}

function asOwner(path, body = '', headers = {}) {
  const owner = { authorization: `Bearer ${bearerToken()}`, 'x-ms-version': '2021-12-02', ...headers };
  return axios.put(`${server.endpoint}/billing${path}`, Buffer.from(body), {
    httpsAgent,
    proxy: false,
    headers: owner,
  });
}

function put(key, body, { 'content-encoding': encoding } = {}) {
  const headers = { 'x-ms-blob-type': 'BlockBlob', 'x-ms-blob-content-encoding': encoding };
  return asOwner(`/${key.split('/').map(encodeURIComponent).join('/')}`, body, headers);
}

function containerSas(sp, se = '2099-01-01T00:00:00Z') {
  const sv = '2020-12-06';
  const signed = [sp, '', se, `/blob/${server.account}/billing`, '', '', '', sv, 'c', ...Array(7).fill('')].join('\n');
  const sig = createHmac('sha256', Buffer.from(server.accessKey, 'base64')).update(signed).digest('base64');
  return new URLSearchParams({ sv, sr: 'c', sp, se, sig }).toString();
}

const connection = (settings = {}) => ({
  type: 'azure_blob',
  storage_account: server.account,
  container: 'billing',
  endpoint: server.endpoint,
  ca_file: server.cert,
  access_key: server.accessKey,
  ...settings,
});

const oneFile = (settings) =>
  testFeed(connection({ access_key: undefined, ...settings }), { document: { path: 'one' } });

objectStoreTests(connection, put);

test.each(['', '?', 'https://finance.example/billing?'])('a read-only SAS works after %j', async (before) => {
  const sas = containerSas('rl');
  expect((await oneFile({ sas_token: before + sas }).collect()).files).toEqual({ 'a.csv': 'id\n1\n' });
  expect(redact(new URLSearchParams(sas).get('sig'))).toBe('*****');
});

test('a service principal signs in once', async () => {
  const authority = await httpServer(({ path, body }, response) => {
    const { client_id, client_secret, grant_type, scope } = Object.fromEntries(new URLSearchParams(body));
    const asked = [path, grant_type, client_id, client_secret].join(' ');
    if (asked !== '/tenant/oauth2/v2.0/token client_credentials app s3cret~+&') response.statusCode = 401;
    return response.statusCode === 401
      ? {}
      : { access_token: bearerToken(scope.replace('/.default', '')), expires_in: 3599 };
  });
  const principal = { authority: authority.url, tenant_id: 'tenant', client_id: 'app', client_secret: 's3cret~+&' };
  expect((await oneFile(principal).collect()).files).toEqual({ 'a.csv': 'id\n1\n' });
  expect(authority.requests).toHaveLength(1);
  expect((await oneFile({ ...principal, client_secret: 'expired' }).collect()).error).toMatch(
    /check client_id and client_secret/,
  );
});

test.each([
  [() => ({ access_key: btoa('not the one') }), /check storage_account and access_key/],
  [() => ({ access_key: server.accessKey, container: 'nowhere' }), /check container/],
  [() => ({ access_key: server.accessKey, ca_file: undefined }), /certificate is not trusted/],
  [() => ({ sas_token: containerSas('l') }), /must be current and allow read and list/],
  [() => ({ sas_token: containerSas('rl', '2020-01-01T00:00:00Z') }), /must be current/],
  [() => ({}), /give one way to sign in/],
])('a check names the wrong setting: %#', async (settings, message) => {
  await expect(oneFile(settings()).check()).rejects.toThrow(message);
});
