import { z } from 'zod';
import { strict } from '../../core/scalars.js';
import { secret, trimmed } from '../../project/network-schema.js';
import { bucketSettings, resourceName } from '../shared/object-store-settings.js';

export const s3Connection = strict({
  type: z.literal('s3'),
  bucket: resourceName,
  region: resourceName.prefault('us-east-1'),
  access_key_id: trimmed,
  secret_access_key: secret,
  session_token: z.literal('').or(secret).optional(),
  ...bucketSettings,
});

export type S3Connection = z.output<typeof s3Connection>;
