import { HttpClient } from '../../core/http.js';
import { readSettingFile } from '../../core/network.js';
import type { Source } from '../../feeds/ingest/source.js';
import { objectSource } from '../shared/bucket-source.js';
import { s3Bucket } from './client.js';
import type { S3Connection } from './settings.js';

export function s3Source(connection: S3Connection, projectDir: string): Source {
  const ca = readSettingFile('ca_file', connection.ca_file, projectDir);
  return objectSource(s3Bucket(connection, 's3:GetObject'), new HttpClient(connection.timeout, ca), connection);
}
