import { createHmac } from 'node:crypto';
import { HttpClient, type HttpHeaders } from '../../core/http.js';
import { readSettingFile } from '../../core/network.js';
import { TokenSource } from '../../core/oauth.js';
import { registerSecret } from '../../core/secrets.js';
import type { Source } from '../../feeds/ingest/source.js';
import type { Bucket, Listing } from '../shared/bucket.js';
import { objectSource } from '../shared/bucket-source.js';
import type { AzureBlobConnection } from './settings.js';

interface EnumerationResults {
  readonly Blobs?: { readonly Blob?: readonly Blob[] };
  readonly NextMarker?: string;
}

interface Blob {
  /** An element with the attribute Encoded, when the name has a character that XML cannot hold. */
  readonly Name: string | { readonly '#text': string };
  readonly Properties: Record<'Content-Length' | 'Etag' | 'Last-Modified', string> & { readonly ResourceType?: string };
}

const API_VERSION = '2021-12-02';

export function azureBlobSource(connection: AzureBlobConnection, projectDir: string): Source {
  const { storage_account, container, endpoint = `https://${storage_account}.blob.core.windows.net` } = connection;
  const client = new HttpClient(connection.timeout, readSettingFile('ca_file', connection.ca_file, projectDir));
  const authorize = authorizer(connection, client);
  const bucket: Bucket = {
    url: `${endpoint.replace(/\/+$/, '')}/${container}`,
    listQuery: (marker) => ({ restype: 'container', comp: 'list', ...(marker && { marker }) }),
    parseListing,
    authorize: ({ url, headers, signal }) =>
      authorize({
        url,
        headers: { ...headers, 'x-ms-date': new Date().toUTCString(), 'x-ms-version': API_VERSION },
        signal,
      }),
    advise(code, { status }): string | undefined {
      if (code === 'ContainerNotFound') return 'check container';
      if (code === 'BlobArchived') return 'move the file out of the archive tier';
      if (status !== 401 && status !== 403 && code !== 'InvalidAuthenticationInfo') return undefined;
      const credential = connection.access_key
        ? 'check storage_account and access_key'
        : connection.sas_token
          ? 'sas_token must be current and allow read and list'
          : 'the service principal needs the role Storage Blob Data Reader';
      return `${credential}, and the account's firewall must admit this machine`;
    },
  };
  return objectSource(bucket, client, connection);
}

function authorizer(connection: AzureBlobConnection, client: HttpClient): Bucket['authorize'] {
  const {
    storage_account,
    access_key,
    sas_token,
    authority,
    tenant_id,
    client_id = '',
    client_secret = '',
  } = connection;
  if (access_key) {
    return async ({ url, headers = {} }) => ({
      url,
      headers: { ...headers, authorization: sharedKey(storage_account, access_key, url, headers) },
    });
  }
  if (sas_token) {
    // The portal offers the token with a question mark before it, or as a whole URL.
    const sas = sas_token.replace(/^[^?]*\?/, '');
    registerSecret(new URLSearchParams(sas).get('sig') ?? '');
    return async ({ url, headers = {} }) => ({ url: new URL(`${url.href}${url.search ? '&' : '?'}${sas}`), headers });
  }
  const tokens = new TokenSource(client, {
    token_url: `${authority.replace(/\/+$/, '')}/${tenant_id}/oauth2/v2.0/token`,
    client_id,
    client_secret,
    client_auth: 'body',
    scope: 'https://storage.azure.com/.default',
  });
  return async ({ url, headers, signal }) => ({
    url,
    headers: { ...headers, authorization: await tokens.header(signal) },
  });
}

/** Signs a GET: eleven standard headers, of which only If-Match is ever sent, the x-ms headers, then the resource. */
function sharedKey(account: string, key: string, url: URL, headers: HttpHeaders): string {
  const lines = (pairs: Iterable<[string, string]>): string[] =>
    [...pairs].sort(([a], [b]) => (a < b ? -1 : 1)).map(([name, value]) => `${name}:${value}`);
  const signed = [
    `GET${'\n'.repeat(8)}${headers['if-match'] ?? ''}${'\n'.repeat(3)}`,
    ...lines(Object.entries(headers).filter(([name]) => name.startsWith('x-ms-'))),
    `/${account}${url.pathname}`,
    ...lines(url.searchParams),
  ].join('\n');
  return `SharedKey ${account}:${createHmac('sha256', Buffer.from(key, 'base64')).update(signed).digest('base64')}`;
}

function parseListing(xml: unknown): Listing | undefined {
  const result = (xml as { EnumerationResults?: EnumerationResults }).EnumerationResults;
  if (!result) return undefined;
  const files = (result.Blobs?.Blob ?? []).filter(({ Properties }) => Properties.ResourceType !== 'directory');
  return {
    objects: files.map(({ Name, Properties }) => ({
      key: typeof Name === 'string' ? Name : decodeURIComponent(Name['#text']),
      size: Number(Properties['Content-Length']),
      etag: Properties.Etag,
      modifiedAt: new Date(Properties['Last-Modified']),
    })),
    next: result.NextMarker,
  };
}
