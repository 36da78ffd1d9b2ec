import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { posix } from 'node:path';
import { HttpClient, type HttpHeaders, type HttpRequest, readBody } from '../../core/http.js';
import { readSettingFile } from '../../core/network.js';
import { TransientError } from '../../core/retry.js';
import type { OutputScope } from '../../push/output.js';
import { BucketClient, textOf } from '../shared/bucket.js';
import type { LakeStore } from '../shared/lake/store.js';
import { s3Bucket } from './client.js';
import type { S3Connection } from './settings.js';

const PART_BYTES = 8 * 2 ** 20;
const MOST_PARTS = 10_000;
const PARQUET = { 'content-type': 'application/vnd.apache.parquet' };

export function s3Store({ connection, projectDir, signal }: OutputScope<S3Connection>, folder: string): LakeStore {
  const http = new HttpClient(connection.timeout, readSettingFile('ca_file', connection.ca_file, projectDir));
  const bucket = s3Bucket(connection, 's3:PutObject, s3:DeleteObject and s3:AbortMultipartUpload');
  const client = new BucketClient(bucket, http, { ...connection, signal });
  // An upload that was interrupted is still given up, with one try.
  const parting = new BucketClient(bucket, http, { ...connection, retries: 0 });
  const prefix = posix.join('/', connection.path, folder, '/').slice(1);
  return {
    url: `${bucket.url}/${prefix}`,

    async list(): Promise<Map<string, string>> {
      const found = new Map<string, string>();
      for await (const { key, size, etag } of client.list(prefix, true))
        found.set(key.slice(prefix.length), signatureOf(size, etag));
      return found;
    },

    async put(name, localFile): Promise<string> {
      const key = prefix + name;
      const { size } = await fs.promises.stat(localFile);
      const etag =
        size <= PART_BYTES
          ? await upload(client, client.urlOf(key), await fs.promises.readFile(localFile))
          : await uploadInParts(client, parting, key, localFile, size);
      const stored = (await client.listPage(key, true)).objects.find((object) => object.key === key);
      if (!stored || signatureOf(stored.size, stored.etag) !== signatureOf(size, etag))
        throw new Error(
          `${bucket.url}/${key} is not the file that was just uploaded; check that nothing else writes there`,
        );
      return signatureOf(size, etag);
    },

    async remove(name): Promise<void> {
      await client.retrying(() => exchange(client, { method: 'DELETE', url: client.urlOf(prefix + name) }));
    },

    check: () => client.listPage(prefix, false).then(() => `listed ${bucket.url}; the right to write was not tried`),
    close: () => http.close(),
  };
}

function signatureOf(size: number, etag: string): string {
  return `${size}:${etag.replace(/"|&quot;|&#34;/g, '')}`;
}

async function exchange(client: BucketClient, request: HttpRequest): Promise<{ headers: HttpHeaders; text: string }> {
  const response = await client.send(request);
  return { headers: response.headers, text: String(await readBody(response, 1)) };
}

/** The store checks the bytes against their MD5 and their signed SHA-256. Gives the ETag. */
function upload(client: BucketClient, url: URL, body: Buffer): Promise<string> {
  const md5 = createHash('md5').update(body).digest();
  return client.retrying(async () => {
    const { headers } = await exchange(client, {
      method: 'PUT',
      url,
      body,
      headers: { ...PARQUET, 'content-md5': md5.toString('base64') },
    });
    const { etag = '', 'x-amz-server-side-encryption': encryption } = headers;
    // Under encryption, an ETag need not be the MD5.
    if (!encryption && !etag.includes(md5.toString('hex')))
      throw new TransientError(`${url.host} stored other bytes than were sent`);
    return etag;
  });
}

async function uploadInParts(
  client: BucketClient,
  parting: BucketClient,
  key: string,
  file: string,
  size: number,
): Promise<string> {
  const begun = await client.retrying(() =>
    exchange(client, { method: 'POST', url: client.urlOf(key, { uploads: '' }), headers: PARQUET }),
  );
  const uploadId = textOf('UploadId', begun.text);
  if (!uploadId) throw new Error(`${client.bucket.url} did not begin an upload; check endpoint`);
  const url = client.urlOf(key, { uploadId });
  try {
    const parts: string[] = [];
    const highWaterMark = Math.max(PART_BYTES, Math.ceil(size / MOST_PARTS));
    for await (const chunk of fs.createReadStream(file, { highWaterMark })) {
      const partNumber = String(parts.length + 1);
      const etag = await upload(client, client.urlOf(key, { partNumber, uploadId }), chunk);
      parts.push(`<Part><PartNumber>${partNumber}</PartNumber><ETag>${etag.replace(/[<&]/g, '')}</ETag></Part>`);
    }
    const body = `<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`;
    return await client.retrying(async () => {
      const { text } = await exchange(client, {
        method: 'POST',
        url,
        body,
        headers: { 'content-type': 'application/xml' },
      });
      // This call can fail after it has answered 200.
      const etag = textOf('ETag', text);
      if (!etag)
        throw new TransientError(
          `${url.host} did not complete the upload of ${key} (${textOf('Code', text) ?? 'no cause given'})`,
        );
      return etag;
    });
  } catch (error) {
    await exchange(parting, { method: 'DELETE', url }).catch(() => undefined);
    throw error;
  }
}
