import aws4 from 'aws4';
import type { HttpHeaders, HttpRequest } from '../../core/http.js';
import type { Bucket, Listing } from '../shared/bucket.js';
import type { S3Connection } from './settings.js';

interface ListBucketResult {
  readonly Contents?: readonly Record<'Key' | 'Size' | 'ETag' | 'LastModified', string>[];
  readonly EncodingType?: string;
  readonly IsTruncated?: string;
  readonly NextContinuationToken?: string;
}

const ADVICE: Readonly<Record<string, string>> = {
  ExpiredToken: 'renew session_token',
  InvalidAccessKeyId: 'check access_key_id',
  InvalidObjectState: 'restore the file from the archive',
  NoSuchBucket: 'check bucket',
  RequestTimeTooSkewed: "set this machine's clock",
  SignatureDoesNotMatch: 'check secret_access_key',
};

/** `rights` names what a key needs on the files, for when it is denied. */
export function s3Bucket(connection: S3Connection, rights: string): Bucket {
  return {
    url: bucketUrl(connection),
    listQuery: (marker) => ({
      'list-type': '2',
      'encoding-type': 'url',
      ...(marker && { 'continuation-token': marker }),
    }),
    parseListing,
    authorize: async (request) => sign(connection, request),
    advise(code, { headers }): string | undefined {
      if (code === 'AccessDenied') return `the key needs s3:ListBucket on the bucket and ${rights} on its files`;
      const region = headers['x-amz-bucket-region'];
      const elsewhere = /Redirect|HeaderMalformed|^$/.test(code) && region && region !== connection.region;
      return elsewhere ? `set region to ${region}` : ADVICE[code];
    },
  };
}

export function bucketUrl({ endpoint, bucket, region }: S3Connection): string {
  if (endpoint) return `${endpoint.replace(/\/+$/, '')}/${bucket}`;
  const host = `s3.${region}.amazonaws.com${region.startsWith('cn-') ? '.cn' : ''}`;
  // Amazon's certificate covers one label, so a name with dots goes in the path.
  return /^[a-z\d-]+$/.test(bucket) ? `https://${bucket}.${host}` : `https://${host}/${bucket}`;
}

function sign(connection: S3Connection, request: HttpRequest): HttpRequest {
  const { url, method, headers, body } = request;
  const { region, access_key_id, secret_access_key, session_token } = connection;
  const signed = aws4.sign(
    { service: 's3', region, method, body, host: url.host, path: url.pathname + url.search, headers: { ...headers } },
    { accessKeyId: access_key_id, secretAccessKey: secret_access_key, sessionToken: session_token },
  );
  return { ...request, headers: signed.headers as HttpHeaders };
}

function parseListing(xml: unknown): Listing | undefined {
  const result = (xml as { ListBucketResult?: ListBucketResult }).ListBucketResult;
  if (!result) return undefined;
  const { Contents = [], EncodingType, IsTruncated, NextContinuationToken } = result;
  if (IsTruncated === 'true' && !NextContinuationToken) throw new Error('the store cut its listing short');
  return {
    objects: Contents.map(({ Key, Size, ETag, LastModified }) => ({
      key: EncodingType === 'url' ? decodeURIComponent(Key.replaceAll('+', ' ')) : Key,
      size: Number(Size),
      etag: ETag,
      modifiedAt: new Date(LastModified),
    })),
    next: IsTruncated === 'true' ? NextContinuationToken : undefined,
  };
}
