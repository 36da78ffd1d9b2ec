import type { Readable } from 'node:stream';
import {
  AnonymousCredential,
  BlobClient,
  type BlobItem,
  ContainerClient,
  type HttpOperationResponse,
  newPipeline,
  type Pipeline,
  type RequestPolicyFactory,
  StorageSharedKeyCredential,
  type WebResource,
} from '@azure/storage-blob';
import { HttpClient } from '../../core/http.js';
import { readSettingFile } from '../../core/network.js';
import { TokenSource } from '../../core/oauth.js';
import { registerSecret } from '../../core/secrets.js';
import type { Source } from '../../feeds/ingest/source.js';
import { type Advise, type Bucket, type Page, readListing, sendToStore, streamOf } from '../shared/bucket.js';
import { bucketSource } from '../shared/bucket-source.js';
import type { AzureBlobConnection } from './settings.js';

/** The SDK asks for the newest version, which some clouds and emulators refuse. It has no setting for this. */
const withApiVersion: RequestPolicyFactory = {
  create: (next) => ({
    sendRequest(request): Promise<HttpOperationResponse> {
      request.headers.set('x-ms-version', '2021-12-02');
      return next.sendRequest(request);
    },
  }),
};

/** The SDK's `download` reports every broken transfer as corruption, which would hide its cause and stop a retry. */
class BlobReader extends BlobClient {
  async read(ifMatch?: string, abortSignal?: AbortSignal): Promise<Readable> {
    const response = await this.storageClientContext.blob.download({
      modifiedAccessConditions: { ifMatch },
      abortSignal,
    });
    return response.readableStreamBody as Readable;
  }
}

export function azureBlobSource(connection: AzureBlobConnection, projectDir: string): Source {
  const { storage_account, container, endpoint = `https://${storage_account}.blob.core.windows.net` } = connection;
  const http = new HttpClient(connection.timeout, readSettingFile('ca_file', connection.ca_file, projectDir));
  const url = `${endpoint.replace(/\/+$/, '')}/${container}`;
  const pipeline = pipelineOf(connection, http);
  const sdk = new ContainerClient(url + sasQuery(connection), pipeline);
  const bucket: Bucket = {
    url,

    async listPage({ prefix, recursive, marker }, abortSignal): Promise<Page> {
      const options = { prefix, abortSignal };
      const listing = recursive ? sdk.listBlobsFlat(options) : sdk.listBlobsByHierarchy('/', options);
      const { value: page } = await listing.byPage({ continuationToken: marker }).next();
      const blobs: BlobItem[] = page.segment.blobItems;
      return {
        objects: blobs.filter(isFile).map(({ name, properties }) => ({
          key: name,
          size: Number(properties.contentLength),
          etag: properties.etag,
          modifiedAt: properties.lastModified,
        })),
        next: page.continuationToken,
      };
    },

    read: (key, etag, signal) => new BlobReader(sdk.getBlobClient(key).url, pipeline).read(etag, signal),
    close: () => http.close(),
  };
  return bucketSource(bucket, connection);
}

/** An account with a hierarchical namespace lists its folders too, marked by an element that the SDK's types lack. */
function isFile({ properties }: BlobItem): boolean {
  return !('ResourceType' in properties && properties.ResourceType === 'directory');
}

function sasQuery({ sas_token }: AzureBlobConnection): string {
  if (!sas_token) return '';
  // The portal offers the token with a question mark before it, or as a whole URL.
  const sas = sas_token.replace(/^[^?]*\?/, '');
  registerSecret(new URLSearchParams(sas).get('sig') ?? '');
  return `?${sas}`;
}

function pipelineOf(connection: AzureBlobConnection, http: HttpClient): Pipeline {
  const { storage_account, access_key } = connection;
  const tokens = principalTokens(connection, http);
  const advise = adviceFor(connection);

  async function sendRequest(request: WebResource): Promise<HttpOperationResponse> {
    const signal = request.abortSignal as AbortSignal | undefined;
    const sent = { ...request.headers.toJson(), ...(tokens && { authorization: await tokens.header(signal) }) };
    const response = await sendToStore(http, { url: new URL(request.url), headers: sent, signal }, advise);
    // The SDK exports no class for headers, so ours start as a copy of its own. It reads only the content type.
    const headers = request.headers.clone();
    for (const name of headers.headerNames()) headers.remove(name);
    const head = { request, status: response.status, headers };
    if (request.streamResponseStatusCodes?.size) return { ...head, readableStreamBody: streamOf(response) };
    headers.set('content-type', 'application/xml');
    return { ...head, bodyAsText: withEncodedNames(await readListing(response, 'EnumerationResults')) };
  }

  const credential = access_key
    ? new StorageSharedKeyCredential(storage_account, access_key)
    : new AnonymousCredential();
  const pipeline = newPipeline(credential, {
    httpClient: { sendRequest },
    retryOptions: { maxTries: 1 },
    // Never used. It keeps the SDK from parsing HTTPS_PROXY, where it fails on an address without a scheme.
    proxyOptions: { host: 'http://unused.invalid', port: 80 },
  });
  pipeline.factories.push(withApiVersion);
  return pipeline;
}

/** The SDK leaves a character reference such as `&#xD;` in a name as it is, but decodes a percent-encoded name. */
function withEncodedNames(listing: string): string {
  return listing.replace(/<Name>([^<]*)/g, (element, name: string) => {
    if (!name.includes('&#')) return element;
    const encoded = name
      .replaceAll('%', '%25')
      .replace(/&#(\w+);/g, (_, code) => encodeURIComponent(String.fromCodePoint(Number(`0${code}`))));
    return `<Name Encoded="true">${encoded}`;
  });
}

function principalTokens(connection: AzureBlobConnection, http: HttpClient): TokenSource | undefined {
  const { authority, tenant_id, client_id, client_secret } = connection;
  if (!client_id || !client_secret) return undefined;
  return new TokenSource(http, {
    token_url: `${authority.replace(/\/+$/, '')}/${tenant_id}/oauth2/v2.0/token`,
    client_id,
    client_secret,
    client_auth: 'body',
    scope: 'https://storage.azure.com/.default',
  });
}

function adviceFor({ access_key, sas_token }: AzureBlobConnection): Advise {
  return (code, { status }) => {
    if (code === 'ContainerNotFound') return 'check container';
    if (code === 'BlobArchived') return 'move the file out of the archive tier';
    if (status !== 401 && status !== 403 && code !== 'InvalidAuthenticationInfo') return undefined;
    const credential = access_key
      ? 'check storage_account and access_key'
      : sas_token
        ? 'sas_token must be current and allow read and list'
        : 'the service principal needs the role Storage Blob Data Reader';
    return `${credential}, and the account's firewall must admit this machine`;
  };
}
