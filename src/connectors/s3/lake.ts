import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { posix } from 'node:path';
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectCommand,
  PutObjectCommand,
  S3ServiceException,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { type RetryOptions, retry, TransientError } from '../../core/retry.js';
import type { OutputScope } from '../../push/output.js';
import { listObjects } from '../shared/bucket.js';
import type { LakeStore } from '../shared/lake/store.js';
import { type S3Bucket, s3Bucket } from './client.js';
import type { S3Connection } from './settings.js';

const PART_BYTES = 8 * 2 ** 20;
const MOST_PARTS = 10_000;
const PARQUET = 'application/vnd.apache.parquet';

interface Destination {
  readonly bucket: S3Bucket;
  readonly object: { readonly Bucket: string; readonly Key: string };
  readonly options: RetryOptions;
}

export function s3Store({ connection, projectDir, signal }: OutputScope<S3Connection>, folder: string): LakeStore {
  const bucket = s3Bucket(connection, projectDir, 's3:PutObject, s3:DeleteObject and s3:AbortMultipartUpload');
  const options = { ...connection, signal };
  const prefix = posix.join('/', connection.path, folder, '/').slice(1);
  return {
    url: `${bucket.url}/${prefix}`,

    async list(): Promise<Map<string, string>> {
      const found = new Map<string, string>();
      for await (const { key, size, etag } of listObjects(bucket, { prefix, recursive: true }, options))
        found.set(key.slice(prefix.length), signatureOf(size, etag));
      return found;
    },

    async put(name, localFile): Promise<string> {
      const key = prefix + name;
      const to = { bucket, object: { Bucket: connection.bucket, Key: key }, options };
      const { size } = await fs.promises.stat(localFile);
      const etag =
        size <= PART_BYTES
          ? await upload(to, await fs.promises.readFile(localFile))
          : await uploadInParts(to, localFile, size);
      const { objects } = await retry(options, () => bucket.listPage({ prefix: key, recursive: true }, signal));
      const stored = objects.find((object) => object.key === key);
      if (!stored || signatureOf(stored.size, stored.etag) !== signatureOf(size, etag))
        throw new Error(
          `${bucket.url}/${key} is not the file that was just uploaded; check that nothing else writes there`,
        );
      return signatureOf(size, etag);
    },

    async remove(name): Promise<void> {
      const object = { Bucket: connection.bucket, Key: prefix + name };
      await retry(options, () => bucket.sdk.send(new DeleteObjectCommand(object), { abortSignal: signal }));
    },

    async check(): Promise<string> {
      await retry(options, () => bucket.listPage({ prefix, recursive: false }, signal));
      return `listed ${bucket.url}; the right to write was not tried`;
    },

    close: bucket.close,
  };
}

function signatureOf(size: number, etag: string): string {
  return `${size}:${etag.replace(/"|&quot;|&#34;/g, '')}`;
}

/** Sends a file, or one part of it, and gives the ETag. The store checks the bytes against their MD5 and SHA-256. */
function upload(
  { bucket, object, options }: Destination,
  bytes: Buffer,
  part?: { readonly UploadId: string; readonly PartNumber: number },
): Promise<string> {
  const md5 = createHash('md5').update(bytes).digest();
  const input = { ...object, Body: bytes, ContentMD5: md5.toString('base64') };
  const sending = { abortSignal: options.signal };
  return retry(options, async () => {
    const { ETag = '', ServerSideEncryption } = part
      ? await bucket.sdk.send(new UploadPartCommand({ ...input, ...part }), sending)
      : await bucket.sdk.send(new PutObjectCommand({ ...input, ContentType: PARQUET }), sending);
    // Under encryption, an ETag need not be the MD5.
    if (!ServerSideEncryption && !ETag.includes(md5.toString('hex')))
      throw new TransientError(`${new URL(bucket.url).host} stored other bytes than were sent`);
    return ETag;
  });
}

async function uploadInParts(to: Destination, file: string, size: number): Promise<string> {
  const { bucket, object, options } = to;
  const { UploadId } = await retry(options, () =>
    bucket.sdk.send(new CreateMultipartUploadCommand({ ...object, ContentType: PARQUET }), {
      abortSignal: options.signal,
    }),
  );
  if (!UploadId) throw new Error(`${bucket.url} did not begin an upload; check endpoint`);
  try {
    const parts: CompletedPart[] = [];
    const highWaterMark = Math.max(PART_BYTES, Math.ceil(size / MOST_PARTS));
    for await (const chunk of fs.createReadStream(file, { highWaterMark })) {
      const PartNumber = parts.length + 1;
      parts.push({ PartNumber, ETag: await upload(to, chunk, { UploadId, PartNumber }) });
    }
    return await retry(options, () => completeUpload(to, UploadId, parts));
  } catch (error) {
    // One try, and without the signal, so that an interrupted run also frees its parts.
    await bucket.sdk.send(new AbortMultipartUploadCommand({ ...object, UploadId })).catch(() => undefined);
    throw error;
  }
}

/** This call can fail after it has answered 200, with an error for its body or with no body at all. */
async function completeUpload(to: Destination, UploadId: string, Parts: CompletedPart[]): Promise<string> {
  const { bucket, object, options } = to;
  const incomplete = (cause: string): Error =>
    new TransientError(`${new URL(bucket.url).host} did not complete the upload of ${object.Key} (${cause})`);
  const command = new CompleteMultipartUploadCommand({ ...object, UploadId, MultipartUpload: { Parts } });
  const { ETag } = await bucket.sdk.send(command, { abortSignal: options.signal }).catch((error) => {
    if (error instanceof S3ServiceException) throw incomplete(error.name);
    // The SDK sets a status only on its own errors, such as for a body that it cannot read.
    throw error?.$metadata?.httpStatusCode ? incomplete('no cause given') : error;
  });
  if (!ETag) throw incomplete('no cause given');
  return ETag;
}
