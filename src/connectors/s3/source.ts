import type { Source } from '../../feeds/ingest/source.js';
import { bucketSource } from '../shared/bucket-source.js';
import { s3Bucket } from './client.js';
import type { S3Connection } from './settings.js';

export function s3Source(connection: S3Connection, projectDir: string): Source {
  return bucketSource(s3Bucket(connection, projectDir, 's3:GetObject'), connection);
}
